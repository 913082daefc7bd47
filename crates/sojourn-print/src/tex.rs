//! Pieces of LaTeX with an estimate of their width, and names as such pieces.

use sojourn_algebra::greek;

// Widths in em, a little above those of Computer Modern.
pub(super) const LETTER: f64 = 0.62;
pub(super) const CAPITAL: f64 = 0.85;
pub(super) const DIGIT: f64 = 0.5;
pub(super) const SCRIPT: f64 = 0.75;
pub(super) const BRACKETS: f64 = 0.8;
pub(super) const TALL_BRACKETS: f64 = 1.7;
pub(super) const OPERATOR: f64 = 1.25;

/// Code for math mode.
#[derive(Clone, Debug, Default)]
pub(super) struct Tex {
    pub code: String,
    pub width: f64,
    /// Whether it holds a fraction or an integral.
    pub tall: bool,
}

impl Tex {
    pub fn new(code: impl Into<String>, width: f64) -> Self {
        Self { code: code.into(), width, tall: false }
    }

    pub fn then(mut self, next: &Tex) -> Self {
        self.code.push_str(&next.code);
        Self { width: self.width + next.width, tall: self.tall || next.tall, ..self }
    }

    pub fn and(self, code: &str, width: f64) -> Self {
        self.then(&Tex::new(code, width))
    }

    pub fn between(&self, open: &str, close: &str, extra: f64) -> Self {
        Self {
            code: format!("{open}{}{close}", self.code),
            width: self.width + extra,
            tall: self.tall,
        }
    }

    pub fn grouped(&self, open: char, close: char) -> Self {
        self.between(
            &format!("\\left{open}"),
            &format!("\\right{close}"),
            if self.tall { TALL_BRACKETS } else { BRACKETS + 0.35 },
        )
    }

    pub fn as_argument(&self) -> Self {
        if self.tall {
            self.grouped('(', ')').between("\\mathopen{}", "", 0.0)
        } else {
            self.between("(", ")", BRACKETS)
        }
    }

    pub fn as_script(&self, mark: char) -> Self {
        Self::new(format!("{mark}{{{}}}", self.code), self.width * SCRIPT + 0.05)
    }
}

/// One word of a name.
fn word(text: &str) -> Tex {
    let width = text
        .chars()
        .map(|c| {
            if c.is_ascii_digit() {
                DIGIT
            } else if c.is_uppercase() || "mw".contains(c) {
                CAPITAL
            } else {
                LETTER
            }
        })
        .sum();
    if let Some(letter) = greek::name_of(text) {
        return Tex::new(
            format!("\\{letter}"),
            if letter.starts_with(char::is_uppercase) { CAPITAL } else { LETTER },
        );
    }
    let spelled = |c: char| match greek::name_of(c.encode_utf8(&mut [0; 4])) {
        Some(letter) => format!("\\{letter} "),
        None if c.is_ascii() => c.to_string(),
        None => format!("\\text{{{c}}}"),
    };
    let code: String = text.chars().map(spelled).collect();
    let letters = text.chars().filter(char::is_ascii_alphabetic).count();
    Tex::new(
        if letters > 1 { format!("\\mathrm{{{code}}}") } else { code.trim_end().to_owned() },
        width,
    )
}

/// Whether `word` is such as `2nd`.
fn is_ordinal(word: &str) -> bool {
    let number = ["nd", "rd", "th"].into_iter().find_map(|ending| word.strip_suffix(ending));
    number.is_some_and(|it| it.parse::<u32>().is_ok())
}

/// A name, and whether it ends in a superscript: `lambda1_star` is λ₁*, `xi1_2nd` is ξ₁⁽²⁾, and `g_bar` has a bar.
pub(super) fn decorated(text: &str) -> (Tex, bool) {
    if text == "infinity" {
        return (Tex::new("\\infty", 1.0), false);
    }
    // A constant that is known by its digits.
    if text.parse::<f64>().is_ok() && text.starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
        let code = match text.split_once('e') {
            Some((mantissa, exponent)) => format!("{mantissa} \\times 10^{{{exponent}}}"),
            None => text.to_owned(),
        };
        return (Tex::new(code, DIGIT * (text.len() + 3 * text.matches('e').count()) as f64), true);
    }
    let head = text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len());
    if head == 0 {
        return (
            Tex::new(
                format!("\\mathrm{{{}}}", text.replace('_', "\\_").replace('#', "\\#")),
                LETTER * text.len() as f64,
            ),
            false,
        );
    }
    // A cost such as `cf` is c with a subscript.
    let is_cost = matches!(&text.as_bytes()[..head], [b'c' | b'C', b'a'..=b'z']);
    let head = if is_cost { 1 } else { head };
    let (mut letter, mut below, mut above) = (word(&text[..head]), Vec::new(), String::new());
    for piece in text[head..].split('_') {
        match piece {
            "" => {}
            "star" => above.push('*'),
            "prime" => above.push_str("\\prime"),
            _ if is_ordinal(piece) => {
                above += &format!("({})", piece.trim_end_matches(char::is_alphabetic))
            }
            "bar" | "hat" | "tilde" | "dot" => {
                letter = letter.between(&format!("\\{piece}{{"), "}", 0.0)
            }
            _ => below.push(word(piece)),
        }
    }
    if let Some(indices) = below.into_iter().reduce(|all, next| all.and(",", 0.3).then(&next)) {
        letter = letter.then(&indices.as_script('_'));
    }
    if above.is_empty() {
        (letter, false)
    } else {
        (letter.then(&Tex::new(above, DIGIT).as_script('^')), true)
    }
}

/// What tells names apart on the page: those that look alike have the same.
pub(super) fn look(name: &str) -> String {
    decorated(name).0.code
}

/// The name under which the distribution function of `law` is known, if it has one: `G1` for `g1`.
pub(super) fn capital(law: &str) -> Option<String> {
    let rest = law.strip_prefix(|c: char| c.is_ascii_lowercase())?;
    (!rest.starts_with(char::is_alphabetic)).then(|| law[..1].to_uppercase() + rest)
}

pub(super) fn operator_name(name: &str) -> Tex {
    let code = if ["exp", "log", "min", "max"].contains(&name) {
        format!("\\{name}")
    } else {
        format!("\\operatorname{{{name}}}")
    };
    Tex::new(code, 0.58 * name.len() as f64)
}
