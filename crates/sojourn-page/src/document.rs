//! A document: a title and a sequence of blocks.

use sojourn_source::Result;

use crate::scene::Scene;
use crate::{Diagram, Equation, Phrase, Plot, Table};

/// A report or a derivation, built block by block.
///
/// ```
/// use sojourn_page::{Document, Equation, Math};
///
/// let mean = Math::new("1/lambda", r"\frac{1}{\lambda}");
/// let mut document = Document::new("One unit");
/// document.heading("Mean").equations([Equation::new(Math::plain("mttf"), mean)]);
/// assert!(document.to_text().contains("mttf = 1/lambda"));
/// assert!(document.to_latex().contains(r"\frac{1}{\lambda}"));
/// assert!(document.to_html().contains("<mfrac"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Document {
    pub(crate) title: String,
    pub(crate) is_numbered: bool,
    pub(crate) blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub(crate) enum Block {
    Heading(Phrase),
    Subheading(Phrase),
    Paragraph(Phrase),
    Equations(Vec<Equation>),
    /// Equations that share one number.
    EquationSet(Vec<Equation>),
    List(Vec<Phrase>),
    Table(Table),
    Figure {
        scene: Scene,
        caption: Phrase,
    },
}

impl Document {
    /// A document with no blocks yet. An empty title is left out.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// The same as a paper: its LaTeX and HTML number the sections, equations and figures, and the
    /// tables that have a [caption](Table::caption).
    pub fn numbered(title: impl Into<String>) -> Self {
        Self { is_numbered: true, ..Self::new(title) }
    }

    /// The number that the next figure will have.
    pub fn next_figure(&self) -> usize {
        1 + self.blocks.iter().filter(|it| matches!(it, Block::Figure { .. })).count()
    }

    /// The number that the next table with a caption will have.
    pub fn next_table(&self) -> usize {
        let has_caption =
            |it: &&Block| matches!(it, Block::Table(table) if table.caption.is_some());
        1 + self.blocks.iter().filter(has_caption).count()
    }

    /// Starts a section.
    pub fn heading(&mut self, heading: impl Into<Phrase>) -> &mut Self {
        self.push(Block::Heading(heading.into()))
    }

    /// Starts a part of a section.
    pub fn subheading(&mut self, heading: impl Into<Phrase>) -> &mut Self {
        self.push(Block::Subheading(heading.into()))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: impl Into<Phrase>) -> &mut Self {
        self.push(Block::Paragraph(text.into()))
    }

    /// Adds a group of displayed equations, unless it is empty.
    pub fn equations(&mut self, equations: impl IntoIterator<Item = Equation>) -> &mut Self {
        let equations: Vec<Equation> = equations.into_iter().collect();
        if equations.is_empty() { self } else { self.push(Block::Equations(equations)) }
    }

    /// Adds equations of one kind, unless there are none. In a [paper](Self::numbered) they share
    /// one number, short ones stand side by side, and those with one left side form a chain.
    pub fn equation_set(&mut self, equations: impl IntoIterator<Item = Equation>) -> &mut Self {
        let equations: Vec<Equation> = equations.into_iter().collect();
        if equations.is_empty() { self } else { self.push(Block::EquationSet(equations)) }
    }

    /// Adds a bulleted list, unless it is empty.
    pub fn list(&mut self, items: impl IntoIterator<Item = impl Into<Phrase>>) -> &mut Self {
        let items: Vec<Phrase> = items.into_iter().map(Into::into).collect();
        if items.is_empty() { self } else { self.push(Block::List(items)) }
    }

    /// Adds a table, unless it has no columns.
    pub fn table(&mut self, table: Table) -> &mut Self {
        if table.columns() == 0 { self } else { self.push(Block::Table(table)) }
    }

    /// Adds a figure that holds `diagram`, without the key to its symbols.
    ///
    /// # Errors
    ///
    /// If the diagram is too large to lay out. The document is then unchanged.
    pub fn diagram(&mut self, diagram: &Diagram, caption: impl Into<Phrase>) -> Result<&mut Self> {
        Ok(self
            .push(Block::Figure { scene: diagram.scene_without_key()?, caption: caption.into() }))
    }

    /// Adds a figure that holds `plot`.
    pub fn plot(&mut self, plot: &Plot, caption: impl Into<Phrase>) -> &mut Self {
        self.push(Block::Figure { scene: plot.scene(), caption: caption.into() })
    }

    /// Adds the blocks of `other`, without its title.
    pub fn append(&mut self, other: Document) -> &mut Self {
        self.blocks.extend(other.blocks);
        self
    }

    /// Makes its sections parts of a section, for a document that it will be appended to.
    pub fn demote_headings(&mut self) -> &mut Self {
        for block in &mut self.blocks {
            if let Block::Heading(heading) = block {
                *block = Block::Subheading(std::mem::take(heading));
            }
        }
        self
    }

    fn push(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }
}
