//! Wrapped lines and strands of DNA, as the command shows them.

use crate::support::{Expect, Sandbox, texts};

#[test]
fn line_ends_are_kept_apart_unless_that_is_turned_off() {
    let (sandbox, text) = (Sandbox::new(), texts::fasta(30_000, 8));
    sandbox.write("t", &text);
    let size = |options: &str| {
        sandbox.run(&format!("lzc -f {options} t && lzc -dc {options} t.lzc | cmp - t")).silent();
        for list in ["lzc list --json t.lzc", "cat t.lzc | lzc list --json"] {
            assert_eq!(sandbox.run(list).json()[0]["uncompressed"], text.len());
        }
        sandbox.read("t.lzc").len()
    };
    // The adaptive code predicts a copy's length from the last two, so at -9 these line ends cost only a ninth more.
    for (level, percent) in [("-1", 75), ("-6", 75), ("-9", 95)] {
        assert!(size(level) < size(&format!("{level} --no-unwrap")) * percent / 100, "{level}");
    }
    for options in ["--code gamma", "-1 --code delta"] {
        assert_eq!(size(options), size(&format!("{options} --no-unwrap")), "{options}");
    }
}

#[test]
fn the_other_strand_is_seen_through_in_archives_and_patches_unless_that_is_turned_off() {
    let (sandbox, genome) = (Sandbox::new(), texts::bases(1, 40_000));
    sandbox.write("old", texts::record("old", &genome, 60));
    sandbox.write("new", texts::record("new", &texts::other_strand(&genome), 70));
    sandbox.run("cat old new >both").silent();
    let size = |options: &str, file: &str| {
        sandbox.run(&format!("lzc -f {options} {file} && lzc -dc {options} {file}.lzc | cmp - {file}")).silent();
        sandbox.read(format!("{file}.lzc")).len()
    };
    assert!(size("", "both") < 11_000 && size("--no-orient", "both") > 20_000);
    assert!(size("--patch-from old", "new") < 150 && size("--patch-from old --no-orient", "new") > 10_000);
    sandbox.run("lzc --patch-from <(cat old) <new | lzc -d --memory 64M --patch-from <(cat old) | cmp - new").silent();
}
