//! Archives that are empty, joined, padded, foreign or damaged.

use crate::support::{Expect, Sandbox, texts};

#[test]
fn empty_input_compresses_and_zero_bytes_are_no_archive() {
    let sandbox = Sandbox::new();
    sandbox.run("touch e && lzc --rm e && test -s e.lzc && lzc -d e.lzc").silent();
    assert_eq!(sandbox.read("e"), b"");
    for words in ["-d none.lzc", "-t none.lzc", "-l none.lzc", "-d"] {
        sandbox.run(&format!("touch none.lzc && lzc {words}")).fails("empty");
    }
    assert_eq!(sandbox.names(), ["e", "e.lzc", "none.lzc"]);
}

#[test]
fn members_are_decoded_in_order_and_listed_together() {
    let sandbox = Sandbox::with_archive();
    sandbox.run("printf tail > b && touch e && lzc -c a e b > all.lzc").silent();
    assert_eq!(sandbox.run("lzc -dc all.lzc").bytes(), [texts::sample(), b"tail".to_vec()].concat());
    let size = sandbox.read("all.lzc").len();
    for script in ["lzc list --json all.lzc", "cat all.lzc | lzc list --json"] {
        let listed = &sandbox.run(script).json()[0];
        assert_eq!([&listed["members"], &listed["uncompressed"], &listed["compressed"]], [3, 20_004, size]);
        assert_eq!(listed["ratio"].as_f64().map(|ratio| (ratio * size as f64).round()), Some(20_004.0));
        assert!((20_000..=20_000 + (32 << 20)).contains(&listed["memory"].as_u64().unwrap()));
    }
    let table = sandbox.run("lzc -l all.lzc z.lzc").text();
    let total: Vec<_> = table.lines().nth(3).unwrap().split_whitespace().collect();
    assert_eq!([total[1], total[3], total[6]], ["40004", "4", "(total)"]);
}

#[test]
fn only_zeros_may_follow_the_last_member() {
    let sandbox = Sandbox::with_archive();
    for zeros in [1, 10_240] {
        sandbox.run(&format!("(cat z.lzc; head -c {zeros} /dev/zero) > p.lzc; lzc -dc p.lzc | cmp - a")).silent();
        assert_eq!(sandbox.run("lzc -l --json p.lzc").json()[0]["members"], 1);
        for words in ["-d --rm", "-df", "-dc", "-t", "-l"] {
            sandbox.run(&format!("(cat p.lzc; echo junk) > j.lzc; lzc {words} j.lzc")).fails("after");
        }
    }
    assert_eq!(sandbox.names(), ["a", "j.lzc", "p.lzc", "z.lzc"]);
}

#[test]
fn other_formats_are_named_or_passed_through() {
    let sandbox = Sandbox::with_archive();
    let formats: [(&str, &[u8]); 5] = [
        ("gzip", b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0"),
        ("xz", b"\xfd7zXZ\0\0\x04\xe6\xd6\xb4\x46"),
        ("zstd", b"\x28\xb5\x2f\xfd\x24\0\x01\0\0\x99\xe9\xd8\x51"),
        ("bzip2", b"BZh9\x17\x72\x45\x38\x50\x90\0\0\0\0"),
        ("not an lzc archive", b"x"),
    ];
    for (name, bytes) in formats {
        sandbox.write("f.lzc", bytes);
        for words in ["-d", "-df", "-dc", "-t", "-tf", "-l"] {
            sandbox.run(&format!("lzc {words} f.lzc")).fails(name);
        }
        assert_eq!(sandbox.run("lzc -dcf f.lzc").bytes(), bytes);
    }
    assert_eq!(sandbox.run("cat a | lzc -dcf a z.lzc /dev/null -").bytes(), texts::sample().repeat(3));
    assert_eq!(sandbox.names(), ["a", "f.lzc", "z.lzc"]);
}

#[test]
fn damage_and_truncation_are_told_apart_and_located() {
    let sandbox = Sandbox::with_archive();
    let mut archive = sandbox.read("z.lzc");
    sandbox.write("cut.lzc", &archive[..1000]);
    archive[1000] ^= 1;
    sandbox.write("bad.lzc", archive);
    for words in ["-d", "-t", "-dcf"] {
        assert!(sandbox.run(&format!("lzc {words} cut.lzc")).stdout("").fails("truncated").contains("1000"));
        assert!(sandbox.run(&format!("lzc {words} bad.lzc")).stdout("").fails("damaged").contains("byte"));
    }
    sandbox.run("lzc -l cut.lzc").fails("truncated");
    assert_eq!(sandbox.names(), ["a", "bad.lzc", "cut.lzc", "z.lzc"]);
}

#[test]
fn what_follows_an_archive_is_passed_through() {
    let (sandbox, long) = (Sandbox::new(), texts::random(1, 700_000));
    let tails: [&[u8]; 6] = [b"x", b"two\n", b"\x89", b"\x89LZ", b"\x89LZH is no magic", &texts::prose(400_000)];
    for (text, tail) in [&b""[..], b"one\n", &long].into_iter().flat_map(|text| tails.map(|tail| (text, tail))) {
        sandbox.write("text", text);
        sandbox.write("tail", tail);
        for script in ["(lzc -1c text; cat tail) > both; lzc -dcf both", "cat both | lzc -dcf"] {
            match lzc::MAGIC.starts_with(tail) {
                true => drop(sandbox.run(script).fails("truncated")),
                false => assert!(sandbox.run(script).bytes() == [text, tail].concat(), "{script}"),
            }
        }
    }
}

#[test]
fn zeros_are_passed_through_when_other_data_follows_and_else_are_padding() {
    let sandbox = Sandbox::new();
    for (zeros, tail, kept) in [(1, "", 0), (1, "two", 1), (500_000, "", 0), (500_000, "two", 500_000)] {
        let script = format!("(printf one | lzc; head -c {zeros} /dev/zero; printf '{tail}') | lzc -dcf");
        assert!(sandbox.run(&script).text() == format!("one{}{tail}", "\0".repeat(kept)), "{script}");
    }
}
