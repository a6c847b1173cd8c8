//! A report of tables and pictures, written for the terminal, as Markdown and as one HTML page.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use output::Picture;

use crate::table::{Table, Verdict, escape};

const STYLE: &str = "
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff;
       max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
p { max-width: 50rem }
h2 { margin-top: 3rem; border-bottom: 1px solid #d0d7de }
.table { overflow-x: auto; margin: 1rem 0 }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 0.15rem 0.6rem; text-align: left; border-bottom: 1px solid #e4e8ec }
.bad { background: #ffe3e0; font-weight: 600 }
.pictures { display: grid; gap: 1rem; align-items: center;
            grid-template-columns: repeat(auto-fill, minmax(min(23rem, 100%), 1fr)) }
svg { max-width: 100%; height: auto }
";

pub struct Section {
    pub title: &'static str,
    /// What was run and how it is judged.
    pub introduction: &'static str,
    pub table: Table,
    /// Titled tables that `table` sums up. They stay out of the Markdown summary.
    pub details: Vec<(String, Table)>,
    /// Each with the stem of its file name.
    pub pictures: Vec<(String, Picture)>,
}

impl Section {
    pub fn new(title: &'static str, introduction: &'static str, header: &[&str]) -> Self {
        let table = Table::new(header);
        Self { title, introduction, table, details: Vec::new(), pictures: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.table.verdicts().next().is_none()
    }

    fn verdicts(&self) -> Vec<&Verdict> {
        if self.details.is_empty() {
            self.table.verdicts().collect()
        } else {
            self.details.iter().flat_map(|(_, table)| table.verdicts()).collect()
        }
    }
}

pub struct Report {
    pub title: &'static str,
    /// The command, the machine and the time taken.
    pub circumstances: String,
    pub sections: Vec<Section>,
}

impl Report {
    pub fn all_met(&self) -> bool {
        !self.sections.iter().flat_map(Section::verdicts).any(Verdict::is_bad)
    }

    fn conclusion(&self) -> String {
        let verdicts: Vec<_> = self.sections.iter().flat_map(Section::verdicts).collect();
        let met = verdicts.iter().filter(|&&verdict| *verdict == Verdict::Met).count();
        match verdicts.iter().filter(|verdict| verdict.is_bad()).count() {
            0 if met == 0 => "Nothing in this selection is judged.".into(),
            0 => format!("Checks met: {met} of {met}."),
            bad => format!("Checks met: {met} of {}. NOT MET: {bad}.", met + bad),
        }
    }

    /// Prints the tables, and writes `report.html`, `summary.md` and `figures/*.png` in `folder`.
    pub fn publish(&self, folder: &Path) -> Result<()> {
        for section in &self.sections {
            println!("\n== {} ==\n", section.title);
            for (title, table) in &section.details {
                println!("{title}\n{}", table.text());
            }
            print!("{}", section.table.text());
        }
        let page = folder.join("report.html");
        write(&page, self.html())?;
        write(&folder.join("summary.md"), self.markdown())?;
        for (name, picture) in self.sections.iter().flat_map(|section| &section.pictures) {
            write(&folder.join("figures").join(format!("{name}.png")), picture.png())?;
        }
        println!("\n{}\n{}\nReport: {}", self.circumstances, self.conclusion(), page.display());
        Ok(())
    }

    fn markdown(&self) -> String {
        let mut markdown = format!("{} {}\n", self.circumstances, self.conclusion());
        for section in &self.sections {
            markdown += &format!("\n### {}\n\n{}", section.title, section.table.markdown());
        }
        markdown
    }

    fn html(&self) -> String {
        let (title, class) = (self.title, if self.all_met() { "" } else { " class=bad" });
        let mut html = format!(
            "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n\
             <meta name=viewport content='width=device-width, initial-scale=1'>\n\
             <title>{title}</title>\n<style>{STYLE}</style>\n<h1>{title}</h1>\n\
             <p{class}><b>{}</b></p>\n<p>{}</p>\n<ol>\n",
            self.conclusion(),
            escape(&self.circumstances).replace('`', "")
        );
        for (index, section) in self.sections.iter().enumerate() {
            html += &format!("<li><a href='#section-{index}'>{}</a>\n", escape(section.title));
        }
        html += "</ol>\n";
        for (index, section) in self.sections.iter().enumerate() {
            html += &format!("<h2 id=section-{index}>{}</h2>\n", escape(section.title));
            html += &format!("<p>{}</p>\n{}", escape(section.introduction), section.table.html());
            let pictures: String = section.pictures.iter().map(|(_, one)| one.svg()).collect();
            html += &format!("<div class=pictures>\n{pictures}</div>\n");
            for (title, table) in &section.details {
                html += &format!("<h3>{}</h3>\n{}", escape(title), table.html());
            }
        }
        html + "</html>\n"
    }
}

/// Writes a file, making its folder if need be.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(path, contents))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Says how this program was called, and on what processor.
pub fn command_and_machine() -> String {
    let description = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = description.lines().find_map(|line| line.strip_prefix("model name"));
    let processor =
        model.map_or(std::env::consts::ARCH, |rest| rest.trim_matches([' ', '\t', ':']));
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    format!("`cargo xtask {}` on {processor}", arguments.join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_missed_or_failed_row_fails_the_report() {
        let failed = Verdict::Failed("blew up".into());
        for (verdict, passes) in [(Verdict::Met, true), (Verdict::Missed, false), (failed, false)] {
            let mut section = Section::new("Title", "", &["Name"]);
            section.table.push(["first".into()], true);
            section.table.push(["second".into()], verdict);
            let report =
                Report { title: "", circumstances: String::new(), sections: vec![section] };
            assert_eq!(report.all_met(), passes);
            assert_eq!(report.html().contains("NOT MET: 1"), !passes);
        }
    }
}
