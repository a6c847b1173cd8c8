//! Mistakes in the input, shown in the text that holds them.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use elrkfv::Grid;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A case file, or one override.
#[derive(Debug)]
struct Source {
    name: String,
    text: String,
}

/// A stretch of a case file or override, or without a span the whole of it.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    source: Arc<Source>,
    span: Option<Range<usize>>,
}

impl Place {
    pub(crate) fn whole(name: &str, text: String) -> Self {
        Self { source: Arc::new(Source { name: name.to_owned(), text }), span: None }
    }

    pub(crate) fn source(&self) -> &str {
        &self.source.text
    }

    pub(crate) fn span(&self) -> Range<usize> {
        self.span.clone().unwrap_or(0..self.source().len())
    }

    pub(crate) fn text(&self) -> &str {
        &self.source()[self.span()]
    }

    /// Another stretch of the same source, widened to whole characters.
    pub(crate) fn at(&self, span: Range<usize>) -> Self {
        let start = self.source().floor_char_boundary(span.start);
        let end = self.source().ceil_char_boundary(span.end).max(start);
        Self { source: Arc::clone(&self.source), span: Some(start..end) }
    }

    /// Where `span` of the string `value` is, given that the string is written here.
    pub(crate) fn within(&self, value: &str, span: Range<usize>) -> Self {
        // Quotes and continued lines add characters, so match the string's one by one.
        let mut written = self.text().char_indices();
        let mut found = 0..0;
        for (offset, character) in value.char_indices().take_while(|&(at, _)| at < span.end) {
            let Some((at, _)) = written.find(|&(_, other)| other == character) else {
                return self.clone();
            };
            found.end = at + character.len_utf8();
            if offset <= span.start {
                found.start = if offset == span.start { at } else { found.end };
            }
        }
        let start = self.span().start;
        self.at(start + found.start..start + found.end)
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error { place: Some(self.clone()), ..Error::new(message) }
    }
}

/// A mistake in a case file, an override or a data file.
///
/// It displays as a complete report of several lines that begins with `error:`.
#[derive(Clone)]
pub struct Error {
    message: String,
    place: Option<Place>,
    help: Option<String>,
    /// The whole report, if it was made by another owner of the grid.
    report: Option<String>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), place: None, help: None, report: None }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the nearest of `known` to `word`, or else lists them.
    pub(crate) fn suggest(self, word: &str, known: &[&str]) -> Self {
        self.help(match formula::closest(word, known.iter().copied()) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("the choices are {}", known.join(", ")),
        })
    }

    /// `outcome`, unless that of any owner of `grid` is an error. Then it is the first such error.
    pub(crate) fn agree<T>(grid: &Grid, outcome: Result<T, Self>) -> Result<T, Self> {
        if !grid.whole().is_divided() {
            return outcome;
        }
        let own = outcome.as_ref().err().map(|error| format!("{}\0{error}", error.message));
        match grid.whole().first_text(own).as_deref().and_then(|first| first.split_once('\0')) {
            Some((message, report)) => {
                Err(Self { report: Some(report.to_owned()), ..Self::new(message) })
            }
            None => outcome,
        }
    }

    /// The cause alone, without the place or a suggestion.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(report) = &self.report {
            return out.write_str(report);
        }
        let title = match &self.place {
            Some(Place { source, span: None }) => format!("{}: {}", source.name, self.message),
            _ => self.message.clone(),
        };
        let mut group = Group::with_title(Level::ERROR.primary_title(title));
        if let Some(Place { source, span: Some(span) }) = &self.place {
            let mark = AnnotationKind::Primary.span(span.clone());
            group =
                group.element(Snippet::source(&source.text).path(&source.name).annotation(mark));
        }
        let group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        out.write_str(&Renderer::plain().render(&[group]))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}
