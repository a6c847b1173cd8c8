//! Tables of results, in which a row may carry a verdict.

/// How a row was judged.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// The row only informs.
    Unjudged,
    Met,
    Missed,
    /// There is no result to judge, for this reason.
    Failed(String),
}

impl Verdict {
    pub fn is_bad(&self) -> bool {
        matches!(self, Self::Missed | Self::Failed(_))
    }

    fn text(&self) -> String {
        match self {
            Self::Unjudged => String::new(),
            Self::Met => "met".into(),
            Self::Missed => "MISSED".into(),
            Self::Failed(reason) => format!("FAILED: {}", reason.replace('\n', " ")),
        }
    }
}

impl From<bool> for Verdict {
    fn from(met: bool) -> Self {
        if met { Self::Met } else { Self::Missed }
    }
}

pub struct Table {
    header: Vec<String>,
    rows: Vec<(Vec<String>, Verdict)>,
}

impl Table {
    pub fn new(header: &[&str]) -> Self {
        Self { header: header.iter().map(|&name| name.into()).collect(), rows: Vec::new() }
    }

    /// Adds a row. Cells that are left out stay empty.
    pub fn push(&mut self, cells: impl Into<Vec<String>>, verdict: impl Into<Verdict>) {
        let mut cells = cells.into();
        cells.resize(self.header.len(), String::new());
        self.rows.push((cells, verdict.into()));
    }

    pub fn verdicts(&self) -> impl Iterator<Item = &Verdict> {
        self.rows.iter().map(|(_, verdict)| verdict)
    }

    /// The header and then the rows, with a last column for the verdicts if there are any.
    fn lines(&self) -> Vec<Vec<String>> {
        let judged = self.verdicts().any(|verdict| *verdict != Verdict::Unjudged);
        let line = |cells: &[String], last: String| {
            cells.iter().cloned().chain(judged.then_some(last)).collect()
        };
        let rows = self.rows.iter().map(|(cells, verdict)| line(cells, verdict.text()));
        [line(&self.header, "Check".into())].into_iter().chain(rows).collect()
    }

    /// Aligned columns for a terminal.
    pub fn text(&self) -> String {
        let lines = self.lines();
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
        let mut text = String::new();
        for line in &lines {
            let padded = line.iter().enumerate().map(|(column, cell)| {
                format!("{cell:<width$}  ", width = width(column).unwrap_or(0))
            });
            text += padded.collect::<String>().trim_end();
            text.push('\n');
        }
        text
    }

    pub fn markdown(&self) -> String {
        let row = |line: &Vec<String>| {
            let cells: Vec<_> = line.iter().map(|cell| cell.replace('|', "\\|")).collect();
            format!("| {} |\n", cells.join(" | "))
        };
        let lines = self.lines();
        let body: String = lines[1..].iter().map(row).collect();
        format!("{}|{}\n{body}", row(&lines[0]), "---|".repeat(lines[0].len()))
    }

    pub fn html(&self) -> String {
        let cells = |line: &[String], tag: &str| -> String {
            line.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect()
        };
        let lines = self.lines();
        let mut html = format!("<div class=table><table>\n<tr>{}</tr>\n", cells(&lines[0], "th"));
        for (line, verdict) in lines[1..].iter().zip(self.verdicts()) {
            let class = if verdict.is_bad() { " class=bad" } else { "" };
            html += &format!("<tr{class}>{}</tr>\n", cells(line, "td"));
        }
        html + "</table></div>\n"
    }
}

/// Makes text safe between HTML tags.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Three digits and a two-digit exponent, as the paper prints errors.
pub fn scientific(value: f64) -> String {
    let plain = format!("{value:.2e}");
    match plain
        .split_once('e')
        .and_then(|(digits, power)| Some((digits, power.parse::<i32>().ok()?)))
    {
        Some((digits, power)) => format!("{digits}e{power:+03}"),
        None => plain,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_format_shows_the_verdicts_and_escapes_its_own_markup() {
        let mut table = Table::new(&["Name", "L∞"]);
        table.push(["a|b".into(), scientific(0.00125)], true);
        table.push(["c".into()], Verdict::Failed("x < 0".into()));
        assert_eq!(
            table.text(),
            "Name  L∞        Check\na|b   1.25e-03  met\nc               FAILED: x < 0\n"
        );
        assert!(table.markdown().contains("|---|---|---|\n| a\\|b | 1.25e-03 | met |\n"));
        assert!(table.html().contains("<tr class=bad><td>c</td><td></td><td>FAILED: x &lt; 0"));
    }
}
