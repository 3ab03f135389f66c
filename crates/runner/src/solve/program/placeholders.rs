//! The `{name}` of each variable, in commands and templates.

pub(super) struct Placeholders(pub(super) Vec<String>);

impl Placeholders {
    /// The variables that `text` has placeholders of.
    pub(super) fn used_in<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
        self.pieces(text).filter_map(|(variable, _)| variable)
    }

    /// All other bytes stay as they are, whatever their encoding, and so do other braces.
    pub(super) fn fill(&self, text: &[u8], values: &[String]) -> Vec<u8> {
        let pieces = self.pieces(text);
        pieces
            .flat_map(|(variable, rest)| [variable.map_or(&[][..], |i| values[i].as_bytes()), rest])
            .collect::<Vec<_>>()
            .concat()
    }

    /// Cuts `text` before each `{`, and takes off the placeholder that a piece may start with.
    fn pieces<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = (Option<usize>, &'a [u8])> {
        text.chunk_by(|_, &next| next != b'{').map(|piece| {
            let after = |name: &String| {
                piece.strip_prefix(b"{")?.strip_prefix(name.as_bytes())?.strip_prefix(b"}")
            };
            let found =
                self.0.iter().enumerate().find_map(|(i, name)| Some((Some(i), after(name)?)));
            found.unwrap_or((None, piece))
        })
    }
}
