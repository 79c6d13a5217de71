//! The prose of `--help` and of the man page.

use super::verb::Verb;

pub const ABOUT: &str = "Compress repetitive data, keep versions, make patches, or compute an exact LZ77 parse";

pub const DESCRIPTION: &str = "\
lzc compresses FILE to FILE.lzc and keeps FILE. With no FILE, or with -, it goes from \
standard input to standard output. It finds repeats over a gigabyte apart, and with --window all at any distance.";

pub const USAGE: &str = "\
lzc [-d|-t|-l] [OPTIONS] [FILE...]
       lzc COMMAND [OPTIONS] [FILE...]
       lzc help [COMMAND]";

pub const EXAMPLES: &str = "  \
  lzc data.tar                      make data.tar.lzc
  lzc -d data.tar.lzc               get data.tar back
  tar -I 'lzc -9' -cf a.tar.lzc a   archive a directory, as small as can be
  lzc --patch-from v1.tar v2.tar    store only what is new in v2.tar
  lzc --append-to all.lzc v3.tar    keep one more version in all.lzc
  lzc -d --entry v3.tar all.lzc     get that one back
  lzc ./test                        a file that is named like a command";

pub fn about(verb: Verb) -> &'static str {
    match verb {
        Verb::Compress => "Compress FILE to FILE.lzc (the default)",
        Verb::Decompress => "Restore FILE from FILE.lzc",
        Verb::Test => "Decode and check archives; write nothing",
        Verb::List => "Show sizes, ratio, members and the memory needed to decode",
        Verb::Stats => "Show the exact LZ77 parse in figures",
        Verb::Parse => "Write the exact LZ77 parse as (source, length) pairs; a literal is (byte, 0)",
        Verb::Bench => "Measure size and speed at each level, checking the round trip",
    }
}

pub fn examples(verb: Verb) -> &'static str {
    match verb {
        Verb::Compress => {
            "  lzc compress --rm -r logs         replace each file under logs\n  \
               lzc compress --window all disk    find repeats at any distance"
        }
        Verb::Decompress => {
            "  lzc decompress -o copy a.lzc      restore under another name\n  \
               lzc decompress --range 1G:4K a    4 KiB of it, without the rest\n  \
               lzc decompress -cf * | grep x     read archives and plain files alike"
        }
        Verb::Test => "  lzc test -r backups               check every archive under backups",
        Verb::List => "  lzc list --json *.lzc             one JSON object a line",
        Verb::Stats => {
            "  lzc stats --fasta genomes.fa      count the phrases of the sequences alone\n  \
               cat v*.tar | lzc stats            of a repetitive text larger than memory"
        }
        Verb::Parse => "  lzc parse --rightmost text        each phrase with its nearest source",
        Verb::Bench => "  lzc bench -1 -9 sample            compare two levels",
    }
}

pub const MANUAL_SECTIONS: [(&str, &str); 6] = [
    (
        "MEMORY",
        "--memory caps the peak resident size. Repeats are found within a window that slides over the input. It is about \
         two thirds of the budget, unless --window sets it; what the budget cannot hold is then read again from the input \
         file, or kept in a temporary file. The same bytes, options and version give the same archive on any machine and \
         any number of threads, unless the machine, its cgroup or ulimit allows less than the budget; lzc then lowers the \
         budget, and says so if that changes the archive. Decompression takes the window plus 32 MiB, but at most --memory \
         or half the machine, and keeps the rest on a disk. stats and parse are always exact over the whole input: they \
         take what that needs, or refuse and give the figure.",
    ),
    (
        "OUTPUT FILES",
        "An output takes its name only when it is whole, with the input's mode, ACL, times and, where allowed, owner. A \
         failure or a signal leaves no partial file. No file is replaced without -f, and the input never is. --rm spares \
         links, FIFOs, devices and a file that changed while it was read. Decompression leaves holes for zeros, unless \
         --no-sparse is given.",
    ),
    (
        "STORES AND PARTS",
        "--append-to adds its inputs to an archive as named entries, together or not at all, and never rewrites what was \
         stored. A crash may leave a torn tail, which the next append cuts off. All versions depend on the first. --entry, \
         --range and --region read a part of any archive to standard output, quickest if it was made with --seekable. A \
         part has no checksum of its own, but every record that it is made from is checked.",
    ),
    (
        "ENVIRONMENT",
        "LZC_MEMORY is the value of --memory when the option is absent. TMPDIR is where history goes that fits neither memory nor a file in use.",
    ),
    ("EXIT STATUS", "0 for success and 1 for every failure. If one of several files fails, the rest are still done."),
    (
        "SEE ALSO",
        "unlzc is lzc -d, lzccat is lzc -dc, and lzcgrep is grep for archives. gzip(1), xz(1), zstd(1), tar(1)",
    ),
];
