//! The command line, gzip's form, and the tools that call it.

use crate::support::unix::Terminal;
use crate::support::{Expect, Sandbox, texts};

#[test]
fn tar_creates_and_extracts() {
    for program in ["lzc", "'lzc -9'", "'lzc -1 -T1 --memory 64M'"] {
        let sandbox = Sandbox::with_sample();
        sandbox
            .run(&format!("mkdir d out && cp a d/ && tar -I {program} -cf d.tar.lzc d && lzc -t d.tar.lzc"))
            .silent();
        sandbox.run(&format!("tar -I {program} -xf d.tar.lzc -C out")).silent();
        assert_eq!(sandbox.read("out/d/a"), texts::sample());
    }
}

#[test]
fn find_and_xargs_go_both_ways() {
    let sandbox = Sandbox::new();
    let names = ["-n", "new\nline", "test", "two words"];
    names.iter().for_each(|name| sandbox.write(name, name));
    sandbox.run("find . -type f ! -name '*.lzc' ! -name '.lzc-*' -print0 | xargs -0 lzc --rm").silent();
    assert_eq!(sandbox.names(), names.map(|name| format!("{name}.lzc")));
    sandbox.run("find . -name '*.lzc' -print0 | xargs -0 -n1 -P4 lzc -d --rm").silent();
    assert_eq!(sandbox.names(), names);
    names.iter().for_each(|name| assert_eq!(sandbox.read(name), name.as_bytes()));
}

#[test]
fn every_spelling_gives_the_same_result() {
    let sandbox = Sandbox::with_archive();
    let groups: [&[&str]; 7] = [
        &["-c a", "compress -c a", "-c compress a", "a --stdout", "--to-stdout -nkq a", "-o - a", "- < a", "-6cc a"],
        &["-1 -c a", "--fast -c a", "-9 -1 -c a", "-1 -9 -1 -c a", "--best compress -1c a", "--rightmost -1c a"],
        &["-9 -c a", "--best --no-name --silent --keep --force -c a", "-1 -T 1 compress -c a -9"],
        &["-7 -c a", "--rightmost -c a", "-9 --rightmost -c a", "--rightmost-method split -c a"],
        &["-c --code delta a", "--code gamma -c --code=delta a", "--code gamma compress --code delta -c a"],
        &["-dc z.lzc", "decompress < z.lzc", "--uncompress -c z.lzc", "-9d --engine compact --code gamma < z.lzc"],
        &["-l z.lzc", "list z.lzc", "--list --decompress z.lzc", "-S -x list z.lzc"],
    ];
    for group in groups {
        let outputs: Vec<_> = group.iter().map(|words| sandbox.run(&format!("lzc {words}")).bytes()).collect();
        for (words, output) in group.iter().zip(&outputs) {
            assert!(*output == outputs[0], "lzc {words}");
        }
    }
    for (words, plan) in [("", "level 6"), ("-9 -1", "level 1"), ("--best", "level 9"), ("--code delta", "delta code")]
    {
        sandbox.run(&format!("lzc -vc {words} a")).warns(plan);
    }
}

#[test]
fn a_later_level_does_not_drop_rightmost_sources() {
    let sandbox = Sandbox::with_sample();
    let rightmost = sandbox.run("lzc parse --rightmost a").text();
    assert!(rightmost != sandbox.run("lzc parse -6 a").text());
    for words in ["--rightmost -6", "-4 --rightmost-method split", "-7"] {
        assert!(sandbox.run(&format!("lzc parse {words} a")).text() == rightmost, "{words}");
    }
}

#[test]
fn a_file_may_be_named_like_a_subcommand() {
    let sandbox = Sandbox::with_sample();
    sandbox.run("cp a stats && mkdir test").silent();
    for words in ["./stats", "-- stats", "compress stats", "a stats"] {
        sandbox.run(&format!("lzc {words} && lzc -dc stats.lzc | cmp - a && rm stats.lzc")).silent();
    }
    sandbox.run("lzc -c stats").fails("write ./stats");
    sandbox.run("lzc -r test").fails("write ./test");
    sandbox.run("lzc -q test a.lzc && mv a.lzc list && lzc -dc list | cmp - a").silent();
    assert_eq!(sandbox.run("lzc stats --json < a").json()[0]["bytes"], 20_000);
}

#[test]
fn usage_errors_exit_with_1_and_do_nothing() {
    let sandbox = Sandbox::with_sample();
    let cases = [
        ("--nonsense a", "--nonsense"),
        ("-0 a", "no level -0"),
        ("-T many a", "many"),
        ("--engine steam a", "backward-search"),
        ("--memory 1Q a", "600M"),
        ("-19 a", "no level -19; the levels are -1 to -9"),
        ("compress -kc22 a", "no level -22"),
        ("a -T 1 -10", "no level -10"),
        ("help a", "no command `a`"),
        ("-o b a a", "-o takes one input"),
        ("compress -d a", "do not go with"),
        ("--json a", "--json does not go with"),
        ("test -o b a", "--output does not go with"),
        ("stats -9 a", "always exact"),
        ("parse a a", "one input"),
        ("bench", "needs a FILE"),
        ("-S x/y a", "slash"),
        ("completions", "SHELL"),
        ("--range 0:1 a", "--range does not go with `lzc compress`; it is for `lzc decompress`"),
        ("-d --range 1-2 a", "4096"),
        ("-d --region x:1-2 --entry x a", "--region does not go with --entry"),
        ("-d --quick a", "it is for `lzc test`"),
        ("-t --entries a", "it is for `lzc list`"),
        ("stats --inflate a", "--inflate does not go with"),
        ("parse --rebuild --fasta a", "--rebuild does not go with --fasta"),
        ("--flush-after soon a", "number of seconds"),
        ("--flush-after=-1 a", "number of seconds"),
        ("--disk 50% a", "4096"),
        ("-d --append-to s a", "it is for `lzc compress`"),
        ("--append-to s -c a", "the store is the output"),
        ("--append-to s --patch-from a a", "does not go with --patch-from"),
        ("--append-to - a", "takes a file"),
        ("--name x a", "--append-to"),
        ("--append-to s --name x a a", "--name takes one input"),
        ("--append-to s --name '' a", "the name is empty"),
    ];
    for (words, message) in cases {
        sandbox.run(&format!("lzc {words}")).stdout("").fails(message);
    }
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn help_completions_and_the_man_page_cover_the_interface() {
    let sandbox = Sandbox::new();
    let verbs = ["compress", "decompress", "test", "list", "stats", "parse", "bench"];
    for verb in verbs {
        assert!(sandbox.run(&format!("lzc {verb} --help")).text().contains(&format!("Examples:\n  lzc {verb}")));
    }
    for words in ["--help", "man", "completions bash", "completions zsh", "completions fish"] {
        let text = sandbox.run(&format!("lzc {words}")).text().replace('\\', "");
        for word in verbs.iter().chain(&["rightmost-method", "memory", "suffix", "best"]) {
            assert!(text.contains(word), "{word} is not in lzc {words}");
        }
    }
    assert_eq!(sandbox.run("lzc -V").text(), format!("lzc {}\n", env!("CARGO_PKG_VERSION")));
    sandbox.run("lzc completions bash | bash -n").silent();
}

#[test]
fn verbose_shows_the_plan_and_the_last_of_quiet_and_verbose_wins() {
    let sandbox = Sandbox::with_archive();
    let said = sandbox.run("lzc -qv a").warns("level 6, priced parse");
    sandbox.run("lzc -v7c a").warns("suffix-array");
    assert!(said.contains("window") && said.contains("20,000 -> "), "{said}");
    sandbox.run("lzc -tv z.lzc").warns("z.lzc: OK, 20,000 bytes");
    sandbox.run("lzc -vq -f a").silent();
}

#[test]
fn bench_reports_the_sizes_that_compress_gives() {
    let sandbox = Sandbox::with_sample();
    let rows = sandbox.run("lzc bench --json a").json();
    assert_eq!(rows.len(), 9);
    for (row, level) in rows.iter().zip(1..) {
        assert_eq!((&row["level"], &row["bytes"]), (&level.into(), &20_000.into()));
        assert_eq!(row["compressed"], sandbox.run(&format!("lzc -c{level} a")).bytes().len());
        assert!(row["compress_mb_per_s"].as_f64() > Some(0.0) && row["decompress_mb_per_s"].as_f64() > Some(0.0));
    }
    let table = sandbox.run("cat a | lzc bench -1 -9 -").text();
    let first_words: Vec<_> = table.lines().map(|line| line.split_whitespace().next().unwrap()).collect();
    assert_eq!(first_words, ["standard", "level", "-1", "-9"]);
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn digits_in_values_and_names_are_no_level() {
    let sandbox = Sandbox::with_sample();
    sandbox.run("lzc -1T16 -S -19 a && lzc -1S-20 a && lzc --suffix -21 a && lzc a -o22").silent();
    sandbox.run("cp a ./-23 && lzc -- -23").silent();
    assert_eq!(sandbox.names(), ["-23", "-23.lzc", "22", "a", "a-19", "a-20", "a-21"]);
}

#[test]
fn the_last_of_c_and_o_wins() {
    let sandbox = Sandbox::with_archive();
    assert_eq!(sandbox.run("lzc -o lost -c a").bytes(), sandbox.read("z.lzc"));
    sandbox.run("lzc -c -o won a && cmp won z.lzc").silent();
    assert_eq!(sandbox.names(), ["a", "won", "z.lzc"]);
}

#[test]
fn help_is_a_command_unless_it_is_a_file() {
    let sandbox = Sandbox::with_sample();
    for (word, flag) in [("help", "--help"), ("help stats", "stats --help"), ("-q help man", "man --help")] {
        assert_eq!(sandbox.run(&format!("lzc {word}")).text(), sandbox.run(&format!("lzc {flag}")).text());
    }
    sandbox.run("cp a help && lzc --rm help && lzc -d help.lzc && cmp a help").silent();
}

#[test]
fn help_fits_the_terminal() {
    let sandbox = Sandbox::new();
    let widest = |text: String| text.lines().map(|line| line.chars().count()).max().unwrap();
    for topic in ["", "compress", "decompress", "stats", "parse", "bench"] {
        assert!(widest(sandbox.run(&format!("lzc help {topic}")).text()) <= 100, "{topic}");
        let terminal = Terminal::with_columns(70);
        let output = sandbox.shell(&format!("lzc help {topic}")).stderr(terminal.device()).output().unwrap();
        assert!((50..=70).contains(&widest(String::from_utf8(output.stdout).unwrap())), "{topic}");
    }
}

#[test]
fn habits_from_other_programs_get_the_right_advice() {
    let sandbox = Sandbox::with_archive();
    for words in ["extract z.lzc", "-v x a", "z.lzc"] {
        let said = sandbox.run(&format!("lzc {words}")).fails("-d");
        assert!(!said.contains("-f"), "{said}");
    }
    for words in ["--long a", "-d --long=31 z.lzc"] {
        sandbox.run(&format!("lzc {words}")).fails("--window");
    }
    sandbox.run("head -c -9 z.lzc > x.lzc; lzc x -t").fails("`lzc -dc` saves what comes before");
    sandbox.run("lzc -d x.lzc").fails("`lzc -dc` saves what comes before");
    assert!(!sandbox.run("lzc -dc x.lzc").fails("truncated").contains("-dc"));
    assert_eq!(sandbox.names(), ["a", "x.lzc", "z.lzc"]);
}
