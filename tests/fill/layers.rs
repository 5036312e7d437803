//! Each module imports only from those below it in the maps of docs/architecture.md.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// A module or an item, by its names from the crate root.
type Item = Vec<String>;

/// A path that the source mentions.
struct Mention {
    module: Item,
    target: Item,
    /// Whether it is in a `pub use`, which only gives users another name for an item.
    is_export: bool,
}

/// The names, the `::`s and the other characters of `source`, without its comments and its unit tests.
fn tokens(source: &str) -> Vec<&str> {
    let code = source.split("\nmod tests {").next().unwrap_or_default();
    let mut tokens = Vec::new();
    for line in code.lines() {
        let mut rest = line.split("//").next().unwrap_or_default().trim();
        while let Some(first) = rest.chars().next() {
            let name = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            let len = if rest.starts_with("::") { 2 } else { name.max(first.len_utf8()) };
            tokens.push(&rest[..len]);
            rest = rest[len..].trim_start();
        }
    }
    tokens
}

/// Adds the paths that start at `tokens` to `found`, with any braces expanded. Returns the tokens that follow.
fn expand<'a, 'b>(
    mut tokens: &'a [&'b str],
    mut path: Item,
    found: &mut Vec<Item>,
) -> &'a [&'b str] {
    loop {
        match tokens[0] {
            "{" => {
                while tokens[0] != "}" && tokens[1] != "}" {
                    tokens = expand(&tokens[1..], path.clone(), found);
                    tokens = if tokens[0] == "as" { &tokens[2..] } else { tokens };
                }
                return &tokens[1 + usize::from(tokens[0] == ",")..];
            }
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" => {}
            name => path.push(name.into()),
        }
        if tokens.get(1) != Some(&"::") {
            found.push(path);
            return &tokens[1..];
        }
        tokens = &tokens[2..];
    }
}

/// The paths in the `source` of a `module`: those of its `use`s, and all that start with `crate` or `super`.
fn mentions(module: &Item, source: &str) -> Vec<Mention> {
    let (tokens, mut all) = (tokens(source), Vec::new());
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        let (start, is_export) = match rest {
            ["use", "<", ..] => (None, false),
            ["pub", "use", ..] => (Some(2), true),
            ["use", ..] => (Some(1), false),
            ["crate" | "super", "::", ..] => (Some(0), false),
            _ => (None, false),
        };
        let mut found = Vec::new();
        rest = start.map_or(&rest[1..], |start| expand(&rest[start..], module.clone(), &mut found));
        all.extend(found.into_iter().map(|target| Mention {
            module: module.clone(),
            target,
            is_export,
        }));
    }
    all
}

/// Adds the source of each module at or below `path`.
fn read(path: &Path, module: Item, sources: &mut BTreeMap<Item, String>) {
    if path.is_file() {
        sources.insert(module, fs::read_to_string(path).unwrap());
        return;
    }
    for entry in fs::read_dir(path).unwrap() {
        let (path, mut module) = (entry.unwrap().path(), module.clone());
        let name = path.file_stem().unwrap().to_str().unwrap();
        module.extend((name != "mod" && name != "lib").then(|| name.into()));
        read(&path, module, sources);
    }
}

/// The row of each module in the table for the modules in `folder`, from the top.
fn rows(page: &str, folder: &str) -> BTreeMap<String, usize> {
    let heading = format!("| in `{folder}` | holds |");
    let table = page.lines().skip_while(|line| *line != heading).skip(2);
    let mut rows = BTreeMap::new();
    for (row, line) in table.take_while(|line| line.starts_with('|')).enumerate() {
        for name in line.split('|').nth(1).unwrap().split('`').skip(1).step_by(2) {
            rows.insert(name.trim_end_matches('/').trim_end_matches(".rs").into(), row);
        }
    }
    rows
}

/// What in the `sources` contradicts the maps on the `page`, for the crate and for `fill/`.
fn violations(page: &str, sources: &BTreeMap<Item, String>) -> Vec<String> {
    let all: Vec<_> =
        sources.iter().flat_map(|(module, source)| mentions(module, source)).collect();
    let mut aliases = BTreeMap::new();
    for Mention { module, target, .. } in &all {
        let alias = [&module[..], &target[target.len().saturating_sub(1)..]].concat();
        if !sources.contains_key(&alias)
            && (1..target.len()).any(|len| sources.contains_key(&target[..len]))
        {
            aliases.entry(alias).or_insert(target);
        }
    }
    // Follows re-exports to where an item is defined.
    let definition = |path: &Item| {
        let mut path = path.clone();
        for _ in 0..8 {
            let known = (1..=path.len()).find_map(|len| Some((len, aliases.get(&path[..len])?)));
            let Some((len, target)) = known else { break };
            path = [&target[..], &path[len..]].concat();
        }
        path
    };

    let mut faults = Vec::new();
    for (folder, parent) in [("src/", &[][..]), ("src/fill/", &["fill".to_owned()])] {
        let rows = rows(page, folder);
        let child = |path: &Item| path.strip_prefix(parent)?.first().cloned();
        let children: Vec<_> = sources.keys().filter_map(child).collect();
        for name in children.iter().chain(rows.keys()) {
            if !children.contains(name) || !rows.contains_key(name) {
                faults.push(format!("{folder}{name} is not both in the map and in the source"));
            }
        }
        for Mention { module, target, .. } in all.iter().filter(|mention| !mention.is_export) {
            let target = definition(target);
            if let Some((from, to)) = child(module).zip(child(&target))
                && let Some((upper, lower)) = rows.get(&from).zip(rows.get(&to))
                && from != to
                && upper >= lower
            {
                faults.push(format!("{} imports {}", module.join("::"), target.join("::")));
            }
        }
    }
    faults.dedup();
    faults
}

#[test]
fn each_module_imports_only_from_those_below_it() {
    let (root, mut sources) = (Path::new(env!("CARGO_MANIFEST_DIR")), BTreeMap::new());
    read(&root.join("src"), Vec::new(), &mut sources);
    // It is a file of unit tests, which may use the whole crate.
    sources.remove(&["fill", "fronts", "reordering"].map(String::from)[..]);
    let faults =
        violations(&fs::read_to_string(root.join("docs/architecture.md")).unwrap(), &sources);
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn an_upward_import_is_found_however_it_is_written() {
    let page = "| in `src/` | holds |\n|-|-|\n| `fill/` | |\n| `util/` | |\n\n\
                | in `src/fill/` | holds |\n|-|-|\n| `high.rs` | |\n| `low.rs`, `peer.rs` | |\n";
    let faults = |module: &str, source: &str| {
        let mut files =
            vec![("", "pub use fill::Fill;"), ("fill", "pub use high::Fill;"), ("util", "")];
        files.extend([("fill high", ""), ("fill low", ""), ("fill peer", ""), (module, source)]);
        let names = |module: &str| module.split_whitespace().map(String::from).collect();
        let sources = files.into_iter().map(|(module, source)| (names(module), source.into()));
        violations(page, &sources.collect()).len()
    };
    for (module, source, expected) in [
        ("fill high", "use super::{low::A, peer}; use crate::util; // crate::fill", 0),
        ("util", "use crate::{util::a as b, Fill,};", 1),
        ("util deep", "fn f() { super::super::fill::g::<2>() }", 1),
        ("fill low", "use crate::Fill;", 1),
        ("fill low", "use super::peer::{self, A};", 2),
        ("unlisted", "", 1),
    ] {
        assert_eq!(faults(module, source), expected, "{source}");
    }
}
