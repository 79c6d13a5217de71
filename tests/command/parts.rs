//! `--range`, `--entry`, `--region`, `list --entries` and `--seekable`.

use serde_json::json;

use crate::support::{Expect, Sandbox, example, texts};

const READING: &str = include_str!("../../docs/reading.md");

fn with_tar() -> Sandbox {
    let sandbox = Sandbox::with_sample();
    sandbox.run("mkdir d && seq 30000 > d/numbers && cp a d/words && ln d/words d/link").silent();
    sandbox.run("tar -cf t d/numbers d/words d/link").silent();
    sandbox
}

#[test]
fn the_manual_s_commands_give_the_parts() {
    let sandbox = Sandbox::new();
    sandbox.run("mkdir src && seq 1000 > src/main.c").silent();
    sandbox.write("genome.fa", ">chr1 of a kind\nAAAAAAAAAACCC\nGGGGTTTAAAAAA\n");
    let shown = sandbox.run(&format!("set -e\n{}", example(READING, "Reading a part"))).text();
    assert_eq!(shown, "src/main.c\t1024\t3893\n>chr1:11-20\nCCCGGGGTTT\n");
    assert_eq!(sandbox.read("main.c"), sandbox.read("src/main.c"));
    assert_eq!(sandbox.read("piece"), sandbox.read("main.c")[..100]);
}

#[test]
fn parts_come_from_every_kind_of_archive_and_from_pipes() {
    let sandbox = with_tar();
    let (tar, words) = (sandbox.read("t"), texts::sample());
    for options in ["-1", "--seekable", "-9", "-9 --seekable", "--code gamma", "--patch-from a", "--inflate"] {
        sandbox.run(&format!("lzc -f {options} t")).silent();
        for lzc in [format!("lzc {options} t.lzc"), format!("cat t.lzc | lzc {options}")] {
            assert_eq!(sandbox.run(&format!("{lzc} -d --range 100K:1000")).bytes(), tar[102_400..][..1000], "{lzc}");
            assert_eq!(sandbox.run(&format!("{lzc} -d --range 150000")).bytes(), tar[150_000..], "{lzc}");
            assert_eq!(sandbox.run(&format!("{lzc} -d --entry ./d/link")).bytes(), words, "{lzc}");
            let two = sandbox.run(&format!("{lzc} -d --entry d/words --entry d/numbers --range 2:4")).bytes();
            assert_eq!(two, [&words[2..6], b"2\n3\n"].concat(), "{lzc}");
            let listed = sandbox.run(&format!("{lzc} -l --entries --json")).json();
            assert_eq!(listed[0], json!({ "name": "d/numbers", "offset": 512, "size": 168_894 }), "{lzc}");
            assert_eq!(listed.len(), 3, "{lzc}");
        }
    }
}

#[test]
fn the_index_of_a_patch_with_a_transformed_reference_is_sound() {
    let sandbox = Sandbox::new();
    sandbox.write("old", texts::fasta(2000, 1));
    sandbox.write("new", texts::fasta(2000, 3));
    for (options, old, new) in [("", "old", "new"), ("--inflate", "old.gz", "new.gz")] {
        sandbox.run(&format!("gzip -fk old new && lzc --seekable {options} --patch-from {old} {new} -fo p")).silent();
        sandbox.run(&format!("cat p p | lzc test --patch-from {old}")).silent();
    }
}

#[test]
fn a_part_never_takes_the_archive_s_place() {
    let sandbox = Sandbox::with_archive();
    sandbox.run("lzc -d --rm --range 0: z.lzc -o whole && cmp a whole").silent();
    assert_eq!(sandbox.run("lzc -d --rm --range :0 z.lzc 2>/dev/null; lzc -d --rm --range 5:0 z.lzc").bytes(), b"");
    assert_eq!(sandbox.names(), ["a", "whole", "z.lzc"]);
}

#[test]
fn what_is_not_there_is_an_error() {
    let sandbox = with_tar();
    sandbox.run("lzc t").silent();
    sandbox.run("lzc -d --entry d/words --entry d/nothing t.lzc -o out").fails("no entry \"d/nothing\"");
    sandbox.run("lzc -d --range 1G:1 t.lzc").fails("past the end");
    sandbox.run("cat t.lzc | lzc -d --range 1G:1").fails("past the end");
    sandbox.run("lzc -d --region d/words:1-2 t.lzc").fails("no FASTA record");
    sandbox.run("lzc -d --range 0:1 t").fails("not an lzc archive");
    sandbox.run("cat t.lzc | lzc -d --entry d/words --disk 100").fails("--disk allows only");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn verbose_says_which_way_a_read_took() {
    let sandbox = with_tar();
    sandbox.run("lzc -9 t -o adaptive && lzc -9 --seekable t -o seekable").silent();
    sandbox.run("lzc -dv --range 1000:10 seekable").warns("followed phrases");
    sandbox.run("lzc -dv --range 1000:10 adaptive").warns("in order");
}

#[test]
fn a_pipe_is_left_once_the_range_has_come() {
    let sandbox = Sandbox::with_archive();
    let start = sandbox.run("lzc -d --range 0:9 < <(while cat z.lzc; do :; done 2>/dev/null)").bytes();
    assert_eq!(start, texts::sample()[..9]);
}

#[test]
fn a_member_after_a_damaged_one_can_be_had() {
    let sandbox = with_tar();
    sandbox.run("tar -c a | lzc --seekable > one && lzc --seekable t -o two").silent();
    let mut first = sandbox.read("one");
    first[1000] ^= 1;
    sandbox.write("both", [first, sandbox.read("two")].concat());
    assert_eq!(sandbox.run("lzc -d --entry d/words both").bytes(), texts::sample());
    sandbox.run("lzc -d --entry a both").fails("damaged");
}
