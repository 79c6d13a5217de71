//! What `make install` adds, and the recipes of the manual.

use crate::support::{Expect, LZC, Sandbox, example, has_tool};

const RECIPES: &str = include_str!("../../docs/recipes.md");
const LOG: &str = "started\na timeout\nstopped\n";

/// A sandbox with lzc installed under `usr`, and `app.log.lzc`.
struct Installed(Sandbox);

impl Installed {
    fn new() -> Self {
        let installed = Self(Sandbox::new());
        installed.make("install");
        installed.0.write("app.log", LOG);
        installed.run("lzc --rm app.log").silent();
        installed
    }

    fn make(&self, goal: &str) {
        // `-o build` takes the binary under test as built.
        let source = env!("CARGO_MANIFEST_DIR");
        self.0.run(&format!("MAKEFLAGS= make -s -C '{source}' -o build LZC='{LZC}' PREFIX=$PWD/usr {goal}")).silent();
    }

    #[track_caller]
    fn run(&self, script: &str) -> assert_cmd::assert::Assert {
        self.0.run(&format!("set -e; export HOME=$PWD PATH=$PWD/usr/bin:$PATH:/usr/sbin\n{script}"))
    }

    fn recipe(&self, heading: &str) -> String {
        let here = |name: &str| self.0.path(name).display().to_string();
        example(RECIPES, heading).replace("/usr/local", &here("usr")).replace("/var/log", &here("."))
    }
}

#[test]
fn the_other_names_decompress_and_are_uninstalled_too() {
    let installed = Installed::new();
    assert_eq!(installed.run("mv app.log.lzc list.lzc; lzccat list; unlzc list.lzc; cat list").text(), LOG.repeat(2));
    installed.make("uninstall");
    installed.run("find usr ! -type d").silent();
}

#[test]
fn lzcgrep_prints_and_exits_as_grep_does() {
    let installed = Installed::new();
    installed
        .run("mkdir plain packed; cd plain; seq 200000 > 'a b'; echo -5 > ./-c; echo x > c; cp ./* ../packed")
        .silent();
    installed.run("cd packed; for f in 'a b' -c; do lzc -1 < ../plain/\"$f\" > \"$f\"; done").silent();
    let cases = [
        "^5$ 'a b'",
        "-n -- -5 'a b' -c c",
        "-hce 5 'a b' c",
        "'a b' c -A 1 --regexp ^77$",
        "-m1 -H 5 - < 'a b'",
        "-l 5 'a b' c ./-c",
        "-L 5 'a b' c",
        "-q 1 'a b' missing",
        "x missing c",
        "none 'a b' c",
        "'\\(' c",
    ];
    for words in cases {
        let [ours, theirs] = ["packed; lzcgrep", "plain; grep"]
            .map(|program| installed.run(&format!("cd {program} {words}")).get_output().clone());
        assert_eq!((ours.status, ours.stdout), (theirs.status, theirs.stdout), "{words}");
    }
    installed.run("head -c -1 app.log.lzc | lzcgrep started").ends(2, "truncated");
    installed.run("lzcgrep -r x .").ends(2, "use find");
}

#[test]
fn the_recipes_for_tar_less_ripgrep_and_file_work() {
    let installed = Installed::new();
    installed
        .run("mkdir logs; echo plain > logs/a; tar -caf plain.tar.lzc logs; lzc -t plain.tar.lzc")
        .fails("not an lzc");
    assert_eq!(installed.run(&installed.recipe("tar")).text(), "logs/\nlogs/a\n");
    installed.run("rm plain.tar.lzc").silent();
    if has_tool("less") {
        assert_eq!(installed.run(&(installed.recipe("less") + "less logs/a")).text(), format!("{LOG}plain\n"));
    }
    if has_tool("rg") {
        assert_eq!(installed.run(&installed.recipe("ripgrep")).text(), "./app.log.lzc:a timeout\n");
    }
    if has_tool("file") {
        let script = installed.recipe("file") + "lzc --patch-from logs/a < logs/a | file -b -";
        let said = installed.run(&script).success().get_output().stdout.clone();
        let expected = "app.log.lzc: lzc compressed data, version 2\nlzc compressed data, version 2, patch\n";
        assert_eq!(String::from_utf8_lossy(&said), expected);
    }
}

#[test]
fn the_recipe_for_logrotate_works() {
    if has_tool("logrotate") {
        let installed = Installed::new();
        installed.0.write("rules", installed.recipe("logrotate"));
        let script = "chmod 600 rules; unlzc app.log.lzc; logrotate -f -s state rules; lzccat app.log.1.lzc";
        assert_eq!(installed.run(script).text(), LOG);
    }
}
