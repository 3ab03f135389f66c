use std::path::{Path, PathBuf};

use super::tree::Tree;
use super::{python, rust};

type Files<'a> = [(&'a str, &'a str)];

fn text(files: &Files, path: &Path) -> Option<String> {
    files.iter().find(|(name, _)| Path::new(name) == path).map(|&(_, text)| text.to_owned())
}

fn of_rust(files: &Files) -> Tree {
    rust::tree(Path::new("lib.rs"), &|path| text(files, path)).unwrap()
}

/// A crate whose `b` uses `a`, and whose `a` has this text.
fn with_a(a: &str) -> Tree {
    let top = "mod a; pub mod b; pub use b::{B, C as Renamed}; use self::b::Private; struct Top;";
    of_rust(&[("lib.rs", top), ("a.rs", a), ("b/mod.rs", "use crate::a::A;")])
}

/// The same as a package.
fn with_python_a(a: &str) -> Tree {
    let files = [
        ("top/__init__.py", "from .b import B as Renamed"),
        ("top/a.py", a),
        ("top/b/__init__.py", "from .inner import B"),
        ("top/b/inner.py", "from ..a import A"),
    ];
    let paths = files.map(|(name, _)| PathBuf::from(name));
    python::tree(Path::new("top"), &paths, &|path| text(&files, path)).unwrap()
}

#[test]
fn every_way_to_name_a_sibling_closes_a_cycle() {
    for a in [
        "use crate::b::B;",
        "use super::b;",
        "use crate::b::*;",
        "use crate::{\n    Top,\n    b::{self},\n};",
        "use crate::B;",
        "use crate::{Top, Renamed as Again};",
        "use super::Private;",
        "fn f(x: crate::b::B) {}",
        "fn f() { assert!(super::B::new()); }",
        "use crate as top; type T = top::B;",
        "mod inner { use super::super::B; }",
        "#[cfg(test)] mod tests {} mod inner { use crate::B; }",
        "#[cfg(test)] const N: u8 = 0; mod inner { use crate::B; }",
        "#[cfg(test)] fn f() {} mod inner { use crate::B; }",
    ] {
        let expected = "a cycle: a uses b in a.rs, and b uses a in b/mod.rs";
        assert_eq!(with_a(a).cycles(), [expected], "{a}");
    }
}

#[test]
fn what_only_looks_like_a_sibling_closes_none() {
    for a in [
        "use crate::Top;",
        "use other::b::B;",
        "mod b {} use self::b::B;",
        "/// [`B`](crate::B)\nfn f() {} // crate::b\n/* crate::b */",
        "const TEXT: &str = \"use crate::b;\";",
        "#[cfg(test)] pub(crate) mod tests { use crate::B; }",
        "#[cfg(all(test, unix))] mod tests { use crate::B; }",
    ] {
        assert_eq!(with_a(a).cycles(), [""; 0], "{a}");
    }
}

#[test]
fn a_long_cycle_deep_in_a_crate_is_named_once() {
    let files = |z| {
        of_rust(&[
            ("lib.rs", "mod m;"),
            ("m.rs", "mod x; mod y; mod z;"),
            ("m/x.rs", "use super::{y::Y};"),
            ("m/y/mod.rs", "mod inner;"),
            ("m/y/inner.rs", "use crate::m::z::Z;"),
            ("m/z.rs", z),
        ])
    };
    assert_eq!(files("").cycles(), [""; 0]);
    assert_eq!(
        files("use super::x::X;").cycles(),
        ["a cycle: x uses y in m/x.rs, and y uses z in m/y/inner.rs, and z uses x in m/z.rs"]
    );
}

#[test]
fn an_order_holds_for_tests_too_and_names_only_modules_that_exist() {
    assert_eq!(with_a("").disorder(&[], &["a", "b"]), [""; 0]);
    assert_eq!(with_a("").disorder(&[], &["b", "a"]), ["b/mod.rs must not use a"]);
    assert_eq!(with_a("").disorder(&[], &["a", "c"]), ["there is no module c"]);
    let tested = with_a("#[cfg(test)] mod tests { use crate::B; }");
    assert_eq!(tested.disorder(&[], &["a", "b"]), ["a.rs must not use b"]);
}

#[test]
fn every_python_import_closes_a_cycle() {
    for a in [
        "from .b import B",
        "from . import b",
        "from . import Renamed",
        "from . import (\n    other,  # why\n    b as c,\n)",
        "from top.b.inner import B",
        "import os, top.b",
        "def f():\n    \"\"\"Late.\"\"\"\n    from .b import B",
    ] {
        let expected = "a cycle: a uses b in top/a.py, and b uses a in top/b/inner.py";
        assert_eq!(with_python_a(a).cycles(), [expected], "{a}");
    }
    for a in
        ["import b", "from other.b import B", "# from .b import B", "\"\"\"\nimport top.b\n\"\"\""]
    {
        assert_eq!(with_python_a(a).cycles(), [""; 0], "{a}");
    }
}
