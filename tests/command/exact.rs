//! `stats` and `parse`.

use crate::support::{Expect, MIB, Sandbox, texts};

const ENGINES: [&str; 4] = ["compact", "suffix-array", "backward-search", "prefix-free"];

/// The rightmost parse, by trying every source.
fn brute_force(text: &[u8]) -> Vec<(u64, u64)> {
    let (mut pairs, mut position) = (Vec::new(), 0);
    while position < text.len() {
        let len_from = |source: usize| text[source..].iter().zip(&text[position..]).take_while(|(a, b)| a == b).count();
        let (len, source) = (0..position).map(|source| (len_from(source), source)).max().unwrap_or_default();
        pairs.push(if len == 0 { (text[position].into(), 0) } else { (source as u64, len as u64) });
        position += len.max(1);
    }
    pairs
}

fn as_text(pairs: &[(u64, u64)]) -> String {
    pairs.iter().map(|(source, len)| format!("{source}\t{len}\n")).collect()
}

fn rebuilt(parse: &str) -> Vec<u8> {
    let pairs = parse.lines().map(|line| line.split_once('\t').unwrap());
    let phrases = pairs.map(|(source, len)| lzc::Phrase::from_pair(source.parse().unwrap(), len.parse().unwrap()));
    lzc::rebuild(phrases.map(Option::unwrap)).unwrap()
}

/// Versions of 100,000 bytes of prose, each with one byte more changed.
fn versions(count: usize) -> Vec<u8> {
    let (mut version, mut rng) = (texts::prose(100_000), fastrand::Rng::with_seed(1));
    let mut next = || {
        version[rng.usize(..100_000)] = rng.u8(..);
        version.clone()
    };
    (0..count).flat_map(|_| next()).collect()
}

#[test]
fn a_small_text_gives_the_values_worked_out_on_paper() {
    let sandbox = Sandbox::new();
    sandbox.write("t", "abababcab");
    assert_eq!(sandbox.run("lzc parse --rightmost t").text(), "97\t0\n98\t0\n0\t4\n99\t0\n4\t2\n");
    let stats = &sandbox.run("lzc stats --json --rightmost t").json()[0];
    let keys = ["bytes", "alphabet", "phrases", "literals", "longest", "distance_sum"];
    assert_eq!(keys.map(|key| &stats[key]), [9, 3, 5, 3, 4, 5]);
    assert_eq!([&stats["file"], &stats["engine"]], ["t", "suffix-array"]);
    assert_eq!(stats["length_histogram"], serde_json::json!([3, 1, 1]));

    let table = sandbox.run("lzc stats t").text();
    assert!(table.contains("Elias delta") && !table.contains("delta bytes"), "{table}");
    let rows: Vec<_> = table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for row in
        ["phrases 5 1.8 bytes each".into(), format!("1 3 {}", "#".repeat(40)), format!("4-7 1 {}", "#".repeat(14))]
    {
        assert!(rows.contains(&row), "{row} is not in {table}");
    }
}

#[test]
fn every_engine_method_and_format_agrees_with_brute_force() {
    let (sandbox, text) = (Sandbox::new(), [texts::prose(3000), texts::random(1, 500), vec![0; 300]].concat());
    sandbox.write("t", &text);
    let pairs = brute_force(&text);
    for engine in ENGINES {
        for method in ["auto", "sweep", "split"] {
            let script = format!("lzc parse --rightmost --engine {engine} --rightmost-method {method} t");
            assert!(sandbox.run(&script).text() == as_text(&pairs), "{script}");
        }
        let stats = &sandbox.run(&format!("lzc stats --json --engine {engine} t")).json()[0];
        assert_eq!((&stats["phrases"], &stats["engine"]), (&pairs.len().into(), &engine.into()));
    }
    for (format, width) in [("u64", 8), ("u40", 5)] {
        let numbers = pairs.iter().flat_map(|&(source, len)| [source, len]);
        let expected: Vec<_> = numbers.flat_map(|number| number.to_le_bytes().into_iter().take(width)).collect();
        assert!(sandbox.run(&format!("cat t | lzc parse --rightmost --format {format}")).bytes() == expected);
    }
}

#[test]
fn the_parse_of_a_long_pipe_rebuilds_it() {
    let (sandbox, text) = (Sandbox::new(), texts::prose(600_000));
    sandbox.write("t", &text);
    let parse = sandbox.run("cat t | lzc parse").text();
    assert!(rebuilt(&parse) == text);
    assert!(sandbox.run("lzc parse t").text() == parse);
}

#[test]
fn auto_takes_the_prefix_free_engine_for_versions() {
    let (sandbox, text) = (Sandbox::new(), versions(20));
    sandbox.write("t", &text);
    let parse = sandbox.run("cat t | lzc parse -T1").text();
    assert!(rebuilt(&parse) == text && sandbox.run("lzc parse t").text() == parse);

    let stats = sandbox.run("lzc stats --json t; lzc stats --json --engine suffix-array t").json();
    assert!(stats[0]["engine"] == "prefix-free" && stats[1]["kernel_bytes"].is_null());
    assert!((90_000..120_000).contains(&stats[0]["kernel_bytes"].as_u64().unwrap()), "{}", stats[0]);
    for key in ["bytes", "phrases", "literals", "longest", "length_histogram"] {
        assert_eq!(stats[0][key], stats[1][key]);
    }
    assert!(sandbox.run("lzc stats t").text().contains("kernel bytes"));
}

#[test]
fn a_repetitive_pipe_may_be_larger_than_the_budget() {
    let sandbox = Sandbox::new();
    sandbox.write("t", versions(100));
    let stats = sandbox.run("lzc stats --json t; cat $(yes t | head -15) | lzc stats --json --memory 64M").json();
    assert_eq!([&stats[1]["bytes"], &stats[1]["phrases"]], [150_000_000, stats[0]["phrases"].as_u64().unwrap() + 1]);
    assert!(stats[1]["peak_memory"].as_u64().unwrap() <= 64 * MIB, "{}", stats[1]);

    // The last phrase of five copies is all but the first of them, and has only one source.
    let stats =
        sandbox.run("lzc stats --json --rightmost t; cat t t t t t | lzc stats --json --rightmost --memory 64M").json();
    assert_eq!(stats[1]["distance_sum"], stats[0]["distance_sum"].as_u64().unwrap() + 10_000_000);
    assert!(
        stats[1]["engine"] == "prefix-free" && stats[1]["peak_memory"].as_u64().unwrap() <= 64 * MIB,
        "{}",
        stats[1]
    );

    let refusal = sandbox.run("cat t t | lzc stats --memory 64M --rightmost --rightmost-method split");
    refusal.fails("--memory allows 64 MiB; the split method indexes the whole text");
    sandbox.run("lzc stats --memory 64M --engine prefix-free < /dev/urandom").fails("just its first");
}

#[test]
fn progress_shows_the_share_that_is_new() {
    let sandbox = Sandbox::new();
    sandbox.write("t", texts::random(1, 100_000).repeat(10));
    // The pipe stays open until the line has come.
    let wait = "for _ in $(seq 3000); do grep -qs '976.6 KiB' log && break; sleep 0.1; done";
    let log = sandbox.run(&format!("{{ cat t; {wait}; }} | lzc stats --progress 2> log > out; cat log")).text();
    assert!(log.contains("reading, 10.") && log.contains("% new, 976.6 KiB"), "{log}");
}

#[test]
fn fasta_leaves_only_the_sequences() {
    let sandbox = Sandbox::new();
    sandbox.write("t", ">one > two\nACGT\nAC\n\n>three\r\nGTAC\r\nGTn");
    for engine in ENGINES {
        assert_eq!(rebuilt(&sandbox.run(&format!("lzc parse --fasta --engine {engine} t")).text()), b"ACGTACGTACGTn");
    }
    let stats = &sandbox.run("cat t | lzc stats --json --fasta").json()[0];
    assert_eq!([&stats["bytes"], &stats["phrases"]], [13, 6]);
    assert_eq!(sandbox.run("echo '>only' | lzc parse --fasta").text(), "");
    sandbox.run("echo ACGT | lzc stats --fasta").warns("may not be FASTA");
    sandbox.run("lzc --fasta t").fails("--fasta does not go with `lzc compress`");
}

#[test]
fn fasta_as_people_save_it_gives_the_same_sequences() {
    let sandbox = Sandbox::new();
    for file in [
        ">a\rACGT\rAC\r>b\rGGT\r",
        ">a \t\nACGT \t\nAC \n>b\n GGT\t\n",
        "\n\n>a\n\nACGT\n \nAC\r\n\r\n>b\nGGT\n\n",
        ";a file\n>a\n;a remark > no header\nACGT\nAC\n>b\nGGT\n",
        ">a\nACGT\nAC>b\nGGT",
        "\u{feff}>a\nACGT\nAC\u{feff}>b\nGGT\n\u{feff}",
    ] {
        sandbox.write("t", file);
        assert_eq!(sandbox.run("lzc parse --fasta t | lzc parse --rebuild").text(), "ACGTACGGT", "{file:?}");
        sandbox.run("lzc stats t").warns("looks like FASTA; --fasta");
    }
    assert!(sandbox.run("printf '> a quote\nand its answer\n' | lzc stats").text().contains("phrases"));
}

#[test]
fn other_formats_are_named() {
    let sandbox = Sandbox::new();
    for reads in ["@read\nACGT\n+\nIIII\n", ">a\nACGT\n@read\nACGT\n+\nIIII\n"] {
        sandbox.write("t", reads);
        sandbox.run("lzc stats --fasta t").fails("is FASTQ");
    }
    for (mark, to_bytes) in
        ["", "\u{feff}"].into_iter().flat_map(|mark| [u16::to_le_bytes, u16::to_be_bytes].map(|it| (mark, it)))
    {
        sandbox.write("t", format!("{mark}>a\nACGT\n").encode_utf16().flat_map(to_bytes).collect::<Vec<_>>());
        sandbox.run("lzc parse --fasta t").fails("UTF-16");
    }
    for (start, name) in [(&b"\x1f\x8b\x08\0"[..], "gzip"), (b"BZh91AY&SY", "bzip2"), (b"\x28\xb5\x2f\xfd", "zstd")] {
        sandbox.write("t", [start, b"\n@>"].concat());
        for command in ["stats t", "parse --fasta < t"] {
            assert_eq!(
                sandbox.run(&format!("lzc {command}")).warns(&format!("compressed with {name}")).lines().count(),
                1
            );
        }
    }
    sandbox.run("echo text | lzc | lzc stats").warns("compressed with lzc");
}

#[test]
fn a_parse_in_any_format_rebuilds_its_text() {
    let (sandbox, text) = (Sandbox::new(), [texts::prose(30_000), texts::random(1, 5000), vec![0; 300]].concat());
    sandbox.write("t", &text);
    for format in ["text", "u64", "u40"] {
        assert!(
            sandbox.run(&format!("lzc parse --format {format} t | lzc parse --rebuild --format {format}")).bytes()
                == text
        );
        sandbox.run(&format!("lzc parse --rebuild --format {format} < /dev/null")).silent();
        let cut_short =
            format!("printf aab | lzc parse --format {format} | head -c -1 | lzc parse --rebuild --format {format}");
        sandbox.run(&cut_short).fails("phrase 2 is cut short");
    }
    assert_eq!(sandbox.run(r"printf '97 0\r\n97 0\r\n0 3\r\n' | lzc parse --rebuild").text(), "aaaaa");
}

#[test]
fn a_bad_parse_is_refused_by_its_phrase_number() {
    let sandbox = Sandbox::new();
    for (line, words) in [
        ("2\t1", "phrase 2 at position 2 copies from 2"),
        ("256\t0", "phrase 2 is a literal of value 256"),
        ("0", "phrase 2, on line 3, is not two numbers"),
        ("0\t1\t1", "phrase 2, on line 3, is not two numbers"),
        ("0\t-1", "phrase 2, on line 3, is not two numbers"),
        ("a\0\0\0", "needs --format"),
        ("0\t100000000", "up to phrase 2 needs 109.4 MiB of memory, and --memory allows 64 MiB"),
        ("0\t18446744073709551615", "phrase 2"),
    ] {
        sandbox.write("p", format!("97\t0\n98\t0\n{line}\n0\t1\n"));
        sandbox.run("lzc parse --rebuild --memory 64M p > out").fails(words);
        assert_eq!(sandbox.read("out"), b"");
    }
}

#[test]
fn a_refusal_for_memory_names_a_cap_that_would_do() {
    let sandbox = Sandbox::new();
    sandbox.run("truncate -s 30M zeros").silent();
    for (options, advice) in [
        ("", "--memory 122M would do"),
        ("--fasta --rightmost", "--memory 152M would do"),
        ("--engine prefix-free", "--memory 122M would do with --engine auto"),
        ("--engine suffix-array", "--memory 302M would do"),
    ] {
        sandbox.run(&format!("lzc stats --memory 64M {options} zeros")).fails(advice);
    }
    assert!(!sandbox.run("lzc stats --memory 64M < /dev/zero").fails("just its first").contains("would do"));
}

#[test]
fn stats_gives_one_object_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("fibonacci", texts::fibonacci(24));
    let stats = sandbox.run("touch empty && lzc stats --json fibonacci empty - < fibonacci").json();
    assert_eq!(stats.iter().map(|stats| &stats["phrases"]).collect::<Vec<_>>(), [24, 0, 24]);
    let phases: f64 =
        ["reading", "indexing", "parsing"].map(|it| stats[0]["phase_seconds"][it].as_f64().unwrap()).iter().sum();
    assert!((phases - stats[0]["seconds"].as_f64().unwrap()).abs() < 1e-5);
    assert_eq!(sandbox.run("lzc parse empty").text(), "");
    assert!(!sandbox.run("lzc stats empty").text().contains("NaN"));
}

#[test]
fn the_elias_sizes_are_those_of_real_archives() {
    let sandbox = Sandbox::new();
    // No block, a stored one, a coded one, and several of which the last has no literal.
    let texts = [Vec::new(), texts::random(1, 3000), texts::sample(), texts::prose(1 << 20)];
    for (text, sources) in texts.into_iter().map(|text| (text, "")).chain([(texts::sample(), "--rightmost")]) {
        sandbox.write("a", text);
        let stats = &sandbox.run(&format!("lzc stats --json {sources} a")).json()[0];
        for code in ["gamma", "delta"] {
            let archive = sandbox.run(&format!("lzc -c --code {code} {sources} a")).bytes();
            assert_eq!(stats[format!("{code}_bytes")], archive.len());
        }
    }
}
