//! One table, for a terminal, a page, a spreadsheet or a paper. Its cells stay text in each.

use maud::{Html, html};

pub(crate) struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { header: header.into_iter().map(|cell| cell.to_string()).collect(), rows: Vec::new() }
    }

    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.rows.push(row.into_iter().collect());
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        std::iter::once(&self.header).chain(&self.rows)
    }

    /// Columns of words go to the left, and columns of numbers to the right.
    fn is_text(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].starts_with(char::is_alphabetic))
    }

    pub(crate) fn text(&self) -> String {
        let width =
            |column: usize| self.lines().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let layout: Vec<(usize, bool)> =
            (0..self.header.len()).map(|i| (width(i), self.is_text(i))).collect();
        let pad = |(cell, &(width, is_text)): (&String, &(usize, bool))| {
            if is_text { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        };
        let line =
            |row: &Vec<String>| row.iter().zip(&layout).map(pad).collect::<Vec<_>>().join("  ");
        self.lines().map(|row| line(row).trim_end().to_owned() + "\n").collect()
    }

    pub(crate) fn csv(&self) -> Vec<u8> {
        // A spreadsheet would run a cell that starts like a formula.
        let defuse = |cell: &String| {
            let is_formula =
                cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<f64>().is_err();
            if is_formula { format!("'{cell}") } else { cell.clone() }
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in self.lines() {
            writer.write_record(row.iter().map(defuse)).expect("all rows have the same length");
        }
        writer.into_inner().expect("memory takes any write")
    }

    pub(crate) fn markdown(&self) -> String {
        let escape =
            |c: char| if "\\`*_[]<>|&".contains(c) { format!("\\{c}") } else { c.to_string() };
        let mut lines: Vec<String> =
            self.lines().map(|row| format!("| {} |\n", join(row, escape, " | "))).collect();
        let rule =
            (0..self.header.len()).map(|column| if self.is_text(column) { "---|" } else { "--:|" });
        lines.insert(1, format!("|{}\n", rule.collect::<String>()));
        lines.concat()
    }

    /// A `tabular` with the rules of the booktabs package.
    pub(crate) fn latex(&self) -> String {
        let escape = |c: char| match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
            '\\' => "\\textbackslash{}".into(),
            '~' | '^' => format!("\\{c}{{}}"),
            '<' | '>' | '|' => format!("${c}$"),
            '[' | '*' => format!("{{{c}}}"),
            'ε' => "$\\varepsilon$".into(),
            '–' => "--".into(),
            _ => c.to_string(),
        };
        let line = |row: &Vec<String>| join(row, escape, " & ") + " \\\\\n";
        let columns: String =
            (0..self.header.len()).map(|i| if self.is_text(i) { 'l' } else { 'r' }).collect();
        let (header, body) = (line(&self.header), self.rows.iter().map(line).collect::<String>());
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\toprule\n{header}\\midrule\n{body}\\bottomrule\n\\end{{tabular}}\n"
        )
    }

    pub(crate) fn html(&self) -> Html {
        let is_text: Vec<bool> =
            (0..self.header.len()).map(|column| self.is_text(column)).collect();
        html! {
            div.scroll { table {
                thead { tr { @for (cell, &is_text) in self.header.iter().zip(&is_text) { th.text[is_text] { (cell) } } } }
                tbody { @for row in &self.rows {
                    tr { @for (cell, &is_text) in row.iter().zip(&is_text) { td.text[is_text] { (cell) } } }
                } }
            } }
        }
    }
}

fn join(row: &[String], escape: impl Fn(char) -> String, separator: &str) -> String {
    let cell = |cell: &String| {
        cell.replace(char::is_control, " ").chars().map(&escape).collect::<String>()
    };
    row.iter().map(cell).collect::<Vec<_>>().join(separator)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_text_in_every_format() {
        let mut table = Table::new(["name", "value"]);
        table.push(["=<b>|a_b,$(c)".to_owned(), "-1.5".to_owned()]);
        assert_eq!(table.csv(), b"name,value\n\"'=<b>|a_b,$(c)\",-1.5\n");
        assert!(table.markdown().ends_with("| =\\<b\\>\\|a\\_b,$(c) | -1.5 |\n"));
        assert!(table.latex().contains("=$<$b$>$$|$a\\_b,\\$(c) & -1.5 \\\\"));
        assert!(table.html().into_string().contains("=&lt;b&gt;|a_b"));
    }
}
