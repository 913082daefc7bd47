//! Documents as plain text.

use unicode_width::UnicodeWidthStr;

use crate::Document;
use crate::document::Block;
use crate::phrase::one_line;

/// The width of a plain terminal, past which a rule would wrap.
const LONGEST_RULE: usize = 80;

impl Document {
    /// Plain text for a terminal. Figures are left out.
    pub fn to_text(&self) -> String {
        let title = Some(one_line(&self.title)).filter(|title| !title.is_empty());
        let title = title.map(|title| underlined(&title, "="));
        title.into_iter().chain(self.blocks.iter().filter_map(block)).collect::<Vec<_>>().join("\n")
    }
}

fn block(block: &Block) -> Option<String> {
    Some(match block {
        Block::Figure { .. } => return None,
        Block::Heading(heading) => underlined(&heading.to_text(), "-"),
        Block::Subheading(text) | Block::Paragraph(text) => text.to_text() + "\n",
        Block::Equations(equations) | Block::EquationSet(equations) => equations
            .iter()
            .map(|it| format!("  {} = {}\n", one_line(&it.left.text), one_line(&it.right.text)))
            .collect(),
        Block::List(items) => items.iter().map(|it| format!("  - {}\n", it.to_text())).collect(),
        Block::Table(table) => table.to_text().lines().map(|row| format!("  {row}\n")).collect(),
    })
}

fn underlined(text: &str, rule: &str) -> String {
    format!("{text}\n{}\n", rule.repeat(text.width().min(LONGEST_RULE)))
}
