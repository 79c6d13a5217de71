//! The rules of docs/architecture.md on which file may import which.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The segments of a path. That of a module starts below the crate's root.
type Segments = Vec<String>;
/// For each file, by its module's path, the files that define what it uses.
type Imports = BTreeMap<Segments, BTreeSet<Segments>>;

/// What a file says outside its tests.
#[derive(Default)]
struct Source {
    /// Every path but those that it only exports again.
    paths: Vec<Segments>,
    /// What each `use` makes a name stand for.
    names: BTreeMap<String, Segments>,
}

impl Source {
    /// `depth` is the number of inline modules around `tokens`.
    fn scan(&mut self, tokens: TokenStream, depth: usize) {
        let tokens = Vec::from_iter(tokens);
        let (mut rest, mut is_public) = (&tokens[..], false);
        while let [token, after @ ..] = rest {
            let was_public = std::mem::take(&mut is_public);
            rest = match (token, after) {
                (_, [TokenTree::Group(attribute), item @ ..])
                    if is(token, "#") && attribute.stream().to_string() == "cfg (test)" =>
                {
                    let is_last = |token| is(token, ";") || is(token, ",") || is_block(token);
                    item.iter().position(is_last).map_or(&[][..], |last| &item[last + 1..])
                }
                (_, [TokenTree::Group(_), after @ ..] | after) if is(token, "pub") => {
                    is_public = true;
                    after
                }
                (_, [_, TokenTree::Group(body), after @ ..]) if is(token, "mod") => {
                    self.scan(body.stream(), depth + 1);
                    after
                }
                (TokenTree::Group(group), _) => {
                    self.scan(group.stream(), depth);
                    after
                }
                (TokenTree::Ident(_), _) => {
                    let (is_use, mut found) = (is(token, "use"), Vec::new());
                    let after = read_paths(if is_use { after } else { rest }, Vec::new(), &mut found);
                    for (name, mut path) in found.into_iter().filter(|(_, path)| path.len() > 1) {
                        path.iter_mut().take(depth).filter(|it| *it == "super").for_each(|it| *it = "self".into());
                        if is_use && name != path[0] && path[0] != "self" {
                            self.names.insert(name, path.clone());
                        }
                        if !(is_use && was_public) {
                            self.paths.push(path);
                        }
                    }
                    after
                }
                _ => after,
            };
        }
    }
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn is_block(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

/// Reads a path, or a tree of them, with the name that each would get. Gives the tokens that follow.
fn read_paths<'a>(tokens: &'a [TokenTree], mut path: Segments, found: &mut Vec<(String, Segments)>) -> &'a [TokenTree] {
    match tokens {
        [TokenTree::Group(branches), rest @ ..] => {
            for branch in Vec::from_iter(branches.stream()).split(|token| is(token, ",")) {
                read_paths(branch, path.clone(), found);
            }
            rest
        }
        [segment, one, two, rest @ ..] if is(one, ":") && is(two, ":") => {
            path.push(segment.to_string());
            read_paths(rest, path, found)
        }
        [last, rest @ ..] => {
            path.extend((!is(last, "self") || path.is_empty()).then(|| last.to_string()));
            let name = match rest {
                [word, name, ..] if is(word, "as") => name.to_string(),
                _ => path[path.len() - 1].clone(),
            };
            found.push((name, path));
            rest
        }
        [] => tokens,
    }
}

/// The files of a crate, by their modules' paths.
#[derive(Default)]
struct Crate(BTreeMap<Segments, Source>);

impl Crate {
    fn named(name: &str) -> Self {
        let mut files = Self::default();
        files.read(&Path::new(ROOT).join("crates").join(name).join("src"), &[]);
        files
    }

    fn read(&mut self, folder: &Path, module: &[String]) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap();
            let inner = [module, &[name.into()]].concat();
            match name {
                "tests" | "testing" => {}
                _ if path.is_dir() => self.read(&path, &inner),
                _ if path.extension().is_none_or(|extension| extension != "rs") => {}
                "lib" | "mod" => self.add(module.into(), &fs::read_to_string(&path).unwrap()),
                _ => self.add(inner, &fs::read_to_string(&path).unwrap()),
            }
        }
    }

    fn add(&mut self, module: Segments, text: &str) {
        self.0.entry(module).or_default().scan(text.parse().unwrap(), 0);
    }

    /// The file that defines what `path` means in `module`. A module itself has none, and another crate's item is its own.
    fn definer(&self, module: &[String], path: &[String]) -> Option<Segments> {
        let (first, rest) = path.split_first()?;
        let child = [module, &path[..1]].concat();
        match first.as_str() {
            "crate" => self.definer(&[], rest),
            "super" => self.definer(&module[..module.len() - 1], rest),
            "self" => self.definer(module, rest),
            _ if self.0.contains_key(&child) => self.definer(&child, rest),
            _ => match self.0[module].names.get(first).filter(|_| first != "*") {
                Some(meant) => self.definer(module, &[meant, rest].concat()),
                None => Some(module.into()),
            },
        }
    }

    fn imports(&self) -> Imports {
        let of = |(module, source): (&Segments, &Source)| {
            let definers = source.paths.iter().filter_map(|path| self.definer(module, path));
            (module.clone(), definers.filter(|definer| definer != module).collect())
        };
        self.0.iter().map(of).collect()
    }
}

/// The shortest circle through each file that is in one.
fn circles(imports: &Imports) -> BTreeSet<String> {
    let through = |start| {
        let (mut trails, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
        while let Some(mut trail) = trails.pop_front() {
            let next: &BTreeSet<_> = &imports[trail[trail.len() - 1]];
            if next.contains(start) {
                let least = (0..trail.len()).min_by_key(|&index| trail[index]).unwrap();
                trail.rotate_left(least);
                return Some(Vec::from_iter(trail.iter().map(|module: &&Segments| module.join("::"))).join(" -> "));
            }
            trails.extend(next.iter().filter(|&it| seen.insert(it)).map(|it| [&trail[..], &[it]].concat()));
        }
        None
    };
    imports.keys().filter_map(through).collect()
}

#[test]
fn no_files_import_each_other_however_long_the_circle() {
    let found = ["lz-core", "lzc-cli"].map(|name| circles(&Crate::named(name).imports()));
    assert!(found.iter().all(BTreeSet::is_empty), "{found:#?}");
}

#[test]
fn a_folder_imports_only_from_those_below_it_in_the_table() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|row| !row.starts_with("| **`crates/lzc-cli/src/`")).skip(1);
    let folders = Vec::from_iter(rows.map_while(|row| Some(row.strip_prefix("| `")?.split_once("/`")?.0)));
    let row_of = |module: &Segments| {
        let row = folders.iter().position(|folder| module.first().is_some_and(|first| first == folder));
        assert!(row.is_some() || module.len() < 2, "the table has no row for {}/", module[0]);
        // A file beside the folders is below them all.
        row.unwrap_or(folders.len())
    };
    let mut upwards = Vec::new();
    for (module, imported) in Crate::named("lzc-cli").imports() {
        let above = imported.iter().filter(|other| row_of(other) < row_of(&module));
        upwards.extend(above.map(|other| format!("{} -> {}", module.join("::"), other.join("::"))));
    }
    assert!(upwards.is_empty(), "{upwards:#?}");
}

#[test]
fn a_circle_is_seen_through_exports_and_not_in_comments_or_tests() {
    let circles_with = |last: &str| {
        let mut files = Crate::default();
        files.add(Vec::new(), "mod a; mod c; pub use a::B as Exported;");
        files.add(vec!["a".into()], "mod b; pub(crate) use b::{B, make};");
        files.add(vec!["a".into(), "b".into()], "use crate::{c::{self}}; pub struct B; pub fn make() { c::run() }");
        files.add(vec!["c".into()], last);
        Vec::from_iter(circles(&files.imports()))
    };
    for closing in ["use crate::Exported;", "fn run() { super::a::make(); }", "mod inner { use super::super::a::B; }"] {
        assert_eq!(circles_with(closing), ["a::b -> c"], "{closing}");
    }
    for harmless in ["/// [`crate::Exported`]\nfn run() {}", "#[cfg(test)] mod tests { use crate::Exported; }"] {
        assert!(circles_with(harmless).is_empty(), "{harmless}");
    }
}
