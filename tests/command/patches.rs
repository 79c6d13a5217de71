//! `--patch-from`.

use std::io::Write;

use crate::support::{Expect, Sandbox, finish, kernel, outcome, texts};

/// A sandbox with `old`, `new`, and the patch `p.lzc` from one to the other.
fn with_patch() -> Sandbox {
    let (sandbox, old) = (Sandbox::new(), texts::random(1, 100_001));
    sandbox.write("new", [&old[60_000..], b"a change", &old[..50_000]].concat());
    sandbox.write("old", old);
    sandbox.run("lzc --patch-from old new -o p.lzc").silent();
    sandbox
}

#[test]
fn a_patch_is_made_and_applied_through_files_and_pipes() {
    let sandbox = with_patch();
    let codes = ["gamma", "delta", "fitted", "adaptive"].map(|code| format!("--code {code}"));
    for options in (1..=9).map(|level| format!("-{level}")).chain(codes) {
        for script in [
            "lzc -f $O --patch-from old new && lzc -df --patch-from old new.lzc -o back && cmp back new",
            "cat new | lzc $O --patch-from=old | tee piped | lzc -d --patch-from old | cmp - new && cmp piped new.lzc",
            "lzc test --patch-from old new.lzc",
        ] {
            sandbox.run(&format!("export TMPDIR=none O='{options}'; {script}")).silent();
        }
        assert!(sandbox.read("new.lzc").len() < 300, "{options}");
    }
}

#[test]
fn the_reference_may_be_empty_or_a_pipe() {
    let sandbox = with_patch();
    sandbox.run("lzc -c --patch-from <(cat old) new | cmp - p.lzc").silent();
    sandbox.run("cat old | lzc -dc --patch-from /dev/stdin p.lzc | cmp - new").silent();
    sandbox.run("touch e; lzc -c --patch-from e new | lzc -d --patch-from /dev/null | cmp - new").warns("e is empty");
    sandbox.run("TMPDIR=none lzc -c --patch-from <(cat old) new").stdout("").fails("temporary file in none");
}

#[test]
fn the_reference_and_the_input_cannot_share_a_pipe() {
    let sandbox = with_patch();
    sandbox.run("set +o pipefail; cat new | lzc --patch-from /dev/stdin").stdout("").fails("is the reference");
}

#[test]
fn a_missing_or_wrong_reference_is_refused_before_any_output() {
    let sandbox = with_patch();
    sandbox.write("other", texts::random(2, 100_001));
    let hash = sandbox.run("lzc list --json p.lzc").json()[0]["reference"]["xxh3"].as_str().unwrap().to_owned();
    for verb in ["-d --rm", "-dc", "-dcf", "-t"] {
        for (option, words) in [
            ("", "name it with --patch-from"),
            ("--patch-from other", "other: wrong reference"),
            ("--patch-from new", "new: wrong reference"),
        ] {
            let said = sandbox.run(&format!("lzc {verb} {option} p.lzc")).stdout("").fails(words);
            assert!(said.contains("100001 bytes") && said.contains(&hash), "{said}");
        }
    }
    for verb in ["-d p.lzc", "new"] {
        sandbox.run(&format!("lzc --patch-from none {verb}")).fails("cannot open the reference none");
        sandbox.run(&format!("lzc --patch-from . {verb}")).fails("the reference . is a directory");
    }
    assert_eq!(sandbox.names(), ["new", "old", "other", "p.lzc"]);
}

#[test]
fn list_shows_the_reference_without_needing_it() {
    let sandbox = Sandbox::with_archive();
    let listed = sandbox.run("lzc -q --patch-from /dev/null a && lzc list --json a.lzc z.lzc").json();
    // The published hash of no bytes.
    assert_eq!(listed[0]["reference"], serde_json::json!({ "size": 0, "xxh3": "2d06800538d394c2" }));
    assert!(listed[0]["uncompressed"] == 20_000 && listed[1]["reference"].is_null());
    let table = sandbox.run("lzc -l --patch-from none a.lzc").text();
    assert!(table.contains("a.lzc (a patch from 0 bytes") && table.contains("2d06800538d394c2"), "{table}");
}

#[test]
fn the_reference_is_not_overwritten_or_removed_by_mistake() {
    let sandbox = with_patch();
    let old = sandbox.read("old");
    sandbox.run("ln -s old soft && ln old hard && cp p.lzc old.lzc").silent();
    for words in ["new -o old", "-d old.lzc", "new -o soft", "new -o hard", "-dc p.lzc >> old", "-c new 1<> old"] {
        sandbox.run(&format!("lzc -f --patch-from old {words}")).fails("is the reference");
    }
    sandbox.run("rm hard; lzc -f --rm --patch-from soft old new").warns("old: not removed, since it is the reference");
    assert!(sandbox.read("old") == old);
    assert_eq!(sandbox.names(), ["new.lzc", "old", "old.lzc", "p.lzc", "soft"]);
}

#[test]
fn a_reference_larger_than_memory_is_read_in_place_and_must_not_change() {
    let (sandbox, start) = (Sandbox::new(), texts::random(1, 2 << 20));
    sandbox.write("new", &start[1..]);
    sandbox.write("old", start);
    sandbox.run("truncate -s 70M old").silent();
    let script = "lzc -1c --patch-from old new | tee p.lzc | lzc -d --patch-from old | cmp - new";
    sandbox.run(&format!("export TMPDIR=none LZC_MEMORY=64M; {script}")).silent();
    assert!(sandbox.read("p.lzc").len() < 200);

    let mut child = sandbox.start("lzc -1 --memory 64M --patch-from old -o out");
    // More than a pipe holds, so the run has read the reference, and less than it searches at a time.
    child.stdin.as_mut().unwrap().write_all(&sandbox.read("new")[..1_000_000]).unwrap();
    sandbox.run("truncate -s 0 old && truncate -s 70M old").silent();
    finish(child).fails("the reference changed while it was in use");
    assert_eq!(sandbox.names(), ["new", "old", "p.lzc"]);
}

/// How many bytes `lzc WORDS` reads, from any file.
fn bytes_read_by(sandbox: &Sandbox, words: &str) -> u64 {
    sandbox.run("mkfifo pause").silent();
    let mut child = sandbox.start(&format!("lzc {words} pause > out"));
    let bytes_read = sandbox.figure_at_pause(&mut child, "io", "rchar:");
    finish(child).silent();
    bytes_read
}

#[test]
fn a_reference_is_read_once_for_all_members() {
    let sandbox = Sandbox::new();
    sandbox.write("old", texts::random(1, 1 << 20));
    sandbox.run("echo hello | lzc --patch-from old > one; for _ in {1..100}; do cat one; done > all.lzc").silent();
    let bytes_read = bytes_read_by(&sandbox, "-dcf --patch-from old all.lzc");
    assert!(bytes_read < 2 << 20 && sandbox.read("out") == b"hello\n".repeat(100), "{bytes_read}");
}

#[test]
fn short_patches_share_one_index_and_are_as_if_made_alone() {
    let (sandbox, bases, noise) = (Sandbox::new(), texts::bases(1, 2 << 20), texts::random(2, 2 << 20));
    sandbox.write("old", [&bases[..], &noise].concat());
    // Each has text that the others have too, and that a leftover in the index would point to.
    let shared = [texts::bases(3, 5000), texts::random(4, 5000)].concat();
    for index in 0..8 {
        let (start, own) = (index * 100_000, [shared.clone(), texts::other_strand(&shared)]);
        let turned = texts::other_strand(&bases[start..][..9000]);
        sandbox.write(format!("{index}.new"), [&turned, &noise[start..][..9000], &own[index % 2]].concat());
    }
    for options in ["-1 -T1", "-6 -T2", "-3 --memory 64M --window 1K"] {
        let words = format!("{options} --patch-from old");
        sandbox
            .run(&format!("lzc -f {words} ?.new; for f in ?.new; do lzc {words} < $f | cmp - $f.lzc; done"))
            .silent();
    }
    let bytes_read = bytes_read_by(&sandbox, "-1c --no-unwrap --patch-from old ?.new");
    assert!(bytes_read < 5 << 20, "{bytes_read}");

    // A long patch cannot be taken back, and a wrapped one has the reference's lines unwrapped.
    sandbox.write("old", [&noise[..], &texts::fasta(3000, 3)].concat());
    sandbox.write("2.new", texts::random(5, 3 << 20));
    sandbox.write("5.new", texts::fasta(3000, 3));
    let words = "-1c --memory 64M --patch-from old";
    sandbox.run(&format!("lzc {words} ?.new | cmp - <(for f in ?.new; do lzc {words} $f; done)")).silent();
}

/// The reference has more pages than the least budget has room for checksums.
#[test]
fn a_far_source_costs_a_read_of_its_own_pages_alone() {
    const REFERENCE: u64 = 1100 << 20;
    let (sandbox, old) = (Sandbox::new(), texts::random(1, 8 << 20));
    let mut pages = Vec::from_iter(old.chunks(4096));
    fastrand::Rng::with_seed(2).shuffle(&mut pages);
    sandbox.write("new", pages.concat());
    sandbox.write("old", &old);
    sandbox.run(&format!("truncate -s {REFERENCE} old; lzc -1 --memory 64M --patch-from old new")).silent();
    assert!(sandbox.read("new.lzc").len() < old.len() / 10);
    let again = bytes_read_by(&sandbox, "-dcf --memory 64M --patch-from old new.lzc") - REFERENCE;
    assert!(again < old.len() as u64 * 5 / 4 && sandbox.read("out") == pages.concat(), "{again}");
}

#[test]
fn the_reference_may_be_standard_input() {
    let sandbox = with_patch();
    sandbox.run("cat old | lzc -c --patch-from - new | cmp - p.lzc").silent();
    sandbox.run("TMPDIR=none lzc -dc --patch-from - p.lzc < old | cmp - new").silent();
    sandbox.run("(echo; cat old) > longer; (read; lzc -dc --patch-from - p.lzc) < longer | cmp - new").silent();
    sandbox.run("lzc -d --patch-from - < old").stdout("").fails("the input must be a file");
    sandbox.run("cat old | lzc -t --disk 100001 --patch-from - p.lzc").silent();
    sandbox.run("cat old | lzc -t --disk 100000 --patch-from - p.lzc").fails("--disk allows only");
}

#[test]
fn a_patch_replaces_its_reference_only_when_forced_whole_and_synced() {
    let sandbox = with_patch();
    let (old, apply) = (sandbox.read("old"), "lzc -df --patch-from old -o old");
    sandbox.run("lzc -d --patch-from old p.lzc -o old").fails("is the reference; use -f");
    sandbox.run(&format!("head -c -1 p.lzc | {apply}")).fails("truncated");
    let mut unsynced = sandbox.shell(&format!("{apply} p.lzc"));
    outcome(kernel::failing(&mut unsynced, &[libc::SYS_fsync], libc::EIO)).fails("cannot finish old");
    assert!(sandbox.read("old") == old);
    sandbox.run(&format!("{apply} p.lzc && cmp old new")).silent();

    // A pipe has no mode to give, so the reference keeps its own.
    sandbox.write("old", old);
    assert_eq!(
        sandbox.run(&format!("chmod 710 old; cat p.lzc | {apply} && cmp old new && stat -c %a old")).text(),
        "710\n"
    );
    assert_eq!(sandbox.names(), ["new", "old", "p.lzc"]);
}

#[test]
fn a_compressed_reference_gets_a_warning_that_says_what_to_do() {
    let sandbox = with_patch();
    sandbox.run("lzc old && gzip -k old").silent();
    sandbox.run("lzc --patch-from old.lzc new").warns("<(lzc -dc FILE)");
    sandbox.run("lzc -f --patch-from <(cat old.gz) new").warns("or add --inflate");
    sandbox.run("lzc -t --patch-from old.gz new.lzc && lzc -f --inflate --patch-from old.gz new").silent();
}

#[test]
fn a_quick_test_finds_damage_without_the_reference() {
    let sandbox = with_patch();
    let patch = sandbox.read("p.lzc");
    sandbox.run("lzc test --quick p.lzc && cat p.lzc p.lzc | lzc -t --quick --patch-from none").silent();
    // The last four bytes are the checksum of the decoded data.
    for at in 0..patch.len() - 4 {
        let mut damaged = patch.clone();
        damaged[at] ^= 4;
        sandbox.write(format!("bad{at}.lzc"), damaged);
    }
    assert_eq!(sandbox.run("lzc test --quick bad*").fails("damaged").lines().count(), patch.len() - 4);
    sandbox.run("head -c -1 p.lzc | lzc test --quick").fails("truncated");
}

#[test]
fn an_empty_tmpdir_counts_as_unset() {
    let sandbox = with_patch();
    // No file can be made in this directory.
    let script = "d=$PWD; cd /proc; export TMPDIR=; lzc -t --patch-from <(cat $d/old) $d/p.lzc && lzc bench -1 $d/new";
    sandbox.run(script).success();
}
