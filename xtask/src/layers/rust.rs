//! Reads a crate's modules from its tokens, so that paths in macros count and those in comments and
//! strings don't. It doesn't follow a name through a re-export by `*`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use proc_macro2::TokenTree::{Group, Ident, Punct};
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use super::tree::{Module, Read, Route, Tree};

/// The crate whose top is the file `top`.
pub(super) fn tree(top: &Path, read: Read) -> Result<Tree> {
    let mut reader = Reader { tree: Tree::default(), folder: top.with_file_name(""), read };
    reader.file(&[], top, false)?;
    Ok(reader.tree)
}

struct Reader<'a> {
    tree: Tree,
    folder: PathBuf,
    read: Read<'a>,
}

impl Reader<'_> {
    fn file(&mut self, route: &[String], file: &Path, is_test: bool) -> Result<()> {
        let text = (self.read)(file).with_context(|| format!("can't read {}", file.display()))?;
        let tokens = text.parse().map_err(|error| anyhow!("{}: {error}", file.display()))?;
        self.module(route, file, is_test, tokens)
    }

    fn module(
        &mut self,
        route: &[String],
        file: &Path,
        is_test: bool,
        tokens: TokenStream,
    ) -> Result<()> {
        let mut module = Module { file: file.to_owned(), is_test, ..Module::default() };
        self.scan(route, &mut module, tokens)?;
        self.tree.0.insert(route.to_vec(), module);
        Ok(())
    }

    fn scan(&mut self, route: &[String], module: &mut Module, tokens: TokenStream) -> Result<()> {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let (mut rest, mut is_test) = (&tokens[..], module.is_test);
        while let [first, after @ ..] = rest {
            rest = match (first, after) {
                (Ident(word), [Ident(name), body, after @ ..]) if word == "mod" => {
                    let child = [route, &[name.to_string()]].concat();
                    match body {
                        Group(body) => self.module(&child, &module.file, is_test, body.stream())?,
                        _ => self.file(&child, &self.file_of(&child), is_test)?,
                    }
                    is_test = module.is_test;
                    after
                }
                (Ident(word), _) if word == "use" => {
                    let end = after.iter().position(|it| is(it, ';')).unwrap_or(after.len());
                    import(route, module, &[], &after[..end]);
                    &after[end..]
                }
                (Ident(_), _) => {
                    let (names, after) = path(rest);
                    module.mentions.extend((names.len() > 1).then(|| from_root(route, &names)));
                    after
                }
                (Group(group), _) => {
                    match group.delimiter() {
                        Delimiter::Bracket => {
                            let text = group.stream().to_string().replace(' ', "");
                            is_test |= text == "cfg(test)" || text.starts_with("cfg(all(test,");
                        }
                        Delimiter::Brace => is_test = module.is_test,
                        _ => {}
                    }
                    self.scan(route, module, group.stream())?;
                    after
                }
                _ => {
                    is_test &= module.is_test || !is(first, ';');
                    after
                }
            };
        }
        Ok(())
    }

    fn file_of(&self, route: &[String]) -> PathBuf {
        let path = self.folder.join(route.join("/"));
        let plain = path.with_extension("rs");
        if (self.read)(&plain).is_some() { plain } else { path.join("mod.rs") }
    }
}

/// Enters what follows `use`, or one part of a group in braces after `prefix`.
fn import(route: &[String], module: &mut Module, prefix: &[String], tokens: &[TokenTree]) {
    let (names, rest) = path(tokens);
    let names = [prefix, &names].concat();
    if let Some(Group(group)) = rest.last() {
        let tokens: Vec<TokenTree> = group.stream().into_iter().collect();
        for part in tokens.split(|it| is(it, ',')).filter(|part| !part.is_empty()) {
            import(route, module, &names, part);
        }
        return;
    }
    let source = from_root(route, &names);
    let name = match rest {
        [] => source.last().cloned(),
        [Ident(_), Ident(alias)] => Some(alias.to_string()),
        _ => None,
    };
    module.imports.extend(name.map(|name| (name, source.clone())));
    module.mentions.push(source);
}

/// The names of the path that `tokens` begin with, and the tokens after it.
fn path(mut tokens: &[TokenTree]) -> (Vec<String>, &[TokenTree]) {
    let mut names = Vec::new();
    while let [Ident(name), rest @ ..] = tokens {
        names.push(name.to_string());
        match rest {
            [Punct(a), b, rest @ ..]
                if a.as_char() == ':' && a.spacing() == Spacing::Joint && is(b, ':') =>
            {
                tokens = rest;
            }
            _ => return (names, rest),
        }
    }
    (names, tokens)
}

/// A path into another crate ends up within `module`, and so uses no sibling.
fn from_root(module: &[String], names: &[String]) -> Route {
    let mut route = module.to_vec();
    for name in names {
        match name.as_str() {
            "crate" => route.clear(),
            "super" => drop(route.pop()),
            "self" => {}
            _ => route.push(name.clone()),
        }
    }
    route
}

fn is(token: &TokenTree, mark: char) -> bool {
    matches!(token, Punct(punct) if punct.as_char() == mark)
}
