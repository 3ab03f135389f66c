//! Turns a program's bytes into lines as a terminal would show them, in bounded memory.

use std::collections::VecDeque;

use encoding_rs::{Decoder, UTF_8};

/// Longer lines are cut. This leaves room for 1,000 numbers at full precision.
const MAX_LINE: usize = 32 << 10;

/// Bytes are read this many at a time.
pub(super) const CHUNK: usize = 8 << 10;

pub(super) struct Lines {
    decoder: Decoder,
    partial: String,
    /// After a lone `\r`, as in a progress bar, any further text replaces the line.
    has_returned: bool,
    /// The finished lines that aren't blank, trimmed and without colours.
    pub(super) ready: VecDeque<String>,
}

impl Lines {
    pub(super) fn new() -> Self {
        let decoder = UTF_8.new_decoder();
        Self { decoder, partial: String::new(), has_returned: false, ready: VecDeque::new() }
    }

    pub(super) fn feed(&mut self, bytes: &[u8]) {
        let room = self.decoder.max_utf8_buffer_length(bytes.len());
        let mut text = String::with_capacity(room.unwrap_or_default());
        _ = self.decoder.decode_to_string(bytes, &mut text, false);
        for c in text.chars() {
            match c {
                '\n' => self.end_line(),
                '\r' => self.has_returned = true,
                _ => {
                    if std::mem::take(&mut self.has_returned) {
                        self.partial.clear();
                    }
                    if self.partial.len() < MAX_LINE {
                        self.partial.push(c);
                    }
                }
            }
        }
    }

    pub(super) fn end_line(&mut self) {
        if self.partial.len() >= MAX_LINE {
            self.partial.push('…');
        }
        let line = console::strip_ansi_codes(&self.partial).trim().to_owned();
        self.ready.extend((!line.is_empty()).then_some(line));
        self.partial.clear();
    }
}

/// The start of a line, for a message.
pub(super) fn excerpt(line: &str) -> String {
    console::truncate_str(line, 200, "…").into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_what_a_terminal_shows_however_the_bytes_come() {
        let text =
            format!("\u{feff}é\r\r\n\n{}\r\x1b[K\x1b[1m150\x1b[0m\r\n7\r", "9%\r".repeat(MAX_LINE));
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (bytes, size) in [(text.as_bytes(), 1), (text.as_bytes(), CHUNK), (&utf16, 3)] {
            let mut lines = Lines::new();
            bytes.chunks(size).for_each(|chunk| lines.feed(chunk));
            lines.end_line();
            assert_eq!(lines.ready, ["é", "150", "7"]);
        }
    }
}
