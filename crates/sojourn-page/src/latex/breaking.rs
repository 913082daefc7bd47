//! Estimating the width of a formula, and breaking one that is far too wide.

/// The width of the text on the page, in em.
pub(crate) const PAGE: f64 = 47.0;

/// The same in the `article` class, which a fragment must fit.
pub(crate) const ARTICLE: f64 = 33.3;

/// An estimated width up to this share of the page needs no check by TeX.
pub(crate) const SURELY_FITS: f64 = 0.8;

/// A line up to this much too wide is shrunk rather than broken.
const SHRINKABLE: f64 = 1.2;

/// Groups nested deeper than this are not looked into.
const DEEPEST: usize = 64;

/// What is not looked into is taken to be mostly commands, of about this length.
const BYTES_PER_EM: f64 = 4.0;

/// The first command, character or braced group of `latex`, and the rest.
pub(crate) fn token(latex: &str) -> Option<(&str, &str)> {
    let mut chars = latex.char_indices();
    let end = match chars.next()?.1 {
        '\\' => match latex[1..].find(|c: char| !c.is_ascii_alphabetic()) {
            Some(0) => chars.nth(1).map(|(at, _)| at),
            letters => letters.map(|letters| letters + 1),
        },
        '{' => {
            let mut depth = 1;
            while depth > 0 {
                match chars.next() {
                    Some((_, '\\')) => drop(chars.next()),
                    Some((_, '{')) => depth += 1,
                    Some((_, '}')) => depth -= 1,
                    Some(_) => {}
                    None => break,
                }
            }
            chars.next().map(|(at, _)| at)
        }
        _ => chars.next().map(|(at, _)| at),
    };
    Some(latex.split_at(end.unwrap_or(latex.len())))
}

/// Takes a command's argument from the front of `rest`, without its braces.
pub(crate) fn argument<'a>(rest: &mut &'a str) -> &'a str {
    let (argument, after) = token(rest.trim_start()).unwrap_or_default();
    *rest = after;
    argument.strip_prefix('{').map_or(argument, |inner| inner.strip_suffix('}').unwrap_or(inner))
}

/// About how wide Computer Modern sets `c`, in em.
pub(crate) fn letter_width(c: char) -> f64 {
    match c {
        'M' | 'W' => 1.08,
        'm' | 'w' | '%' | '@' | '#' | '&' | 'A'..='Z' => 0.82,
        '+' | '<' | '>' | '=' => 0.78,
        'i' | 'l' | 't' | '.' | ',' | '\'' | '(' | ')' | '[' | ']' | ' ' => 0.39,
        _ => 0.54,
    }
}

/// About how wide `latex` is in a display, in em.
pub(crate) fn width(latex: &str) -> f64 {
    nested_width(latex, 0)
}

/// The numbers are the widths of the signs in em, each with the space that TeX puts around it.
fn nested_width(mut rest: &str, depth: usize) -> f64 {
    if depth > DEEPEST {
        return rest.len() as f64 / BYTES_PER_EM;
    }
    let mut total = 0.0;
    while let Some((first, after)) = token(rest) {
        if first.starts_with('{') {
            total += nested_width(argument(&mut rest), depth + 1);
            continue;
        }
        rest = after;
        let mut next = || nested_width(argument(&mut rest), depth + 1);
        total += match first {
            r"\frac" | r"\dfrac" | r"\tfrac" => next().max(next()) + 0.25,
            r"\binom" => next().max(next()) + 1.5,
            "^" | "_" => 0.8 * next() + 0.05,
            r"\text" | r"\operatorname" | r"\mathrm" | r"\mathit" => {
                let words = argument(&mut rest);
                nested_width(words, depth + 1) + 0.33 * words.matches(' ').count() as f64
            }
            " " | r"\!" | r"\ensuremath" | r"\allowbreak" | r"\bar" | r"\hat" | r"\tilde" => 0.0,
            r"\left" | r"\right" | r"\bigl" | r"\bigr" | r"\," => 0.2,
            "+" | "-" | "=" | "<" | ">" | r"\times" | r"\le" | r"\ge" | r"\quad" => 1.25,
            r"\displaystyle" => 0.0,
            r"\exp" | r"\log" | r"\min" | r"\max" | r"\sum" | r"\to" | r"\qquad" => 1.9,
            r"\sqrt" | r"\infty" | r"\cdot" => 1.0,
            _ if first.starts_with('\\') => 0.65,
            _ => first.chars().map(letter_width).sum(),
        };
    }
    total
}

/// `latex` in lines of about `room` em, broken before a sign where that is possible.
pub(crate) fn lines(latex: &str, room: f64) -> Vec<String> {
    if latex.trim().is_empty() {
        return Vec::new();
    }
    if width(latex) <= room * SHRINKABLE || latex.contains(r"\begin") {
        return vec![latex.to_owned()];
    }
    let mut pieces = Vec::new();
    split(latex, (room, room), 0, &mut pieces);
    let is_sign = |piece: &String| piece.starts_with(['+', '-', '=']);
    let mut lines = vec![String::new()];
    let mut used = 0.0;
    for term in pieces.chunk_by(|_, next| !is_sign(next)) {
        let whole = term.concat();
        let parts = if width(&whole) <= room { std::slice::from_ref(&whole) } else { term };
        for part in parts {
            let width = width(part);
            if used > 0.0 && used + width > room {
                // A product that goes on must not read as the end of a term.
                lines.push(if starts_factor(part, &lines) {
                    r"\times ".into()
                } else {
                    String::new()
                });
                used = 0.0;
            }
            used += width;
            lines.last_mut().into_iter().for_each(|line| line.push_str(part));
        }
    }
    lines
}

/// `latex` cut before each sign, if it is wider than `room` em. Brackets stay whole if they fit
/// that room, and fractions do in any case.
pub(crate) fn terms(latex: &str, room: f64) -> Vec<String> {
    if width(latex) <= room || latex.contains(r"\begin") {
        return lines(latex, f64::INFINITY);
    }
    let mut pieces = Vec::new();
    split(latex, (room, f64::INFINITY), 0, &mut pieces);
    let (mut terms, mut depth) = (Vec::<String>::new(), 0);
    for piece in pieces {
        depth += i32::from(piece.starts_with('(')) - i32::from(piece.starts_with(')'));
        let is_sign = piece.starts_with(['+', '-', '=']) || piece.trim_end().ends_with('/');
        match terms.last_mut().filter(|_| depth > 0 || !is_sign) {
            Some(term) => term.push_str(&piece),
            None => terms.push(piece),
        }
    }
    terms
}

/// Whether `part` opens a bracket straight after one that closed at the end of `lines`.
fn starts_factor(part: &str, lines: &[String]) -> bool {
    let closed = lines.last().is_some_and(|line| line.trim_end().ends_with([')', ']']));
    closed && (part.starts_with(r"\bigl") || part.starts_with(r"\left"))
}

/// Cuts `rest` into pieces that each stand alone. Brackets and fractions that are wider than their
/// `room` are opened up: the fraction becomes a product with an inverse.
fn split(mut rest: &str, room: (f64, f64), depth: usize, pieces: &mut Vec<String>) {
    while !rest.is_empty() {
        let (piece, after) = rest.split_at(piece_length(rest));
        rest = after;
        let (head, mut inner) = token(piece).unwrap_or_default();
        if depth > DEEPEST || width(piece) <= room.0 {
            pieces.push(piece.to_owned());
        } else if matches!(head, r"\frac" | r"\dfrac") && width(piece) > room.1 {
            let (above, below) = (argument(&mut inner), argument(&mut inner));
            let scripted = !inner.trim().is_empty();
            pieces.push(if scripted { r"\bigl(\bigl[" } else { r"\bigl[" }.into());
            split(above, room, depth + 1, pieces);
            pieces.extend([r"\bigr]".into(), r"\bigl[".into()]);
            split(below, room, depth + 1, pieces);
            pieces.push(format!(r"\bigr]^{{-1}}{}{inner}", if scripted { r"\bigr)" } else { "" }));
        } else if head == r"\left" {
            pieces.push(format!(r"\bigl{} ", argument(&mut inner)));
            let (inside, closing) = inner.split_at(closing_bracket(inner));
            split(inside, room, depth + 1, pieces);
            pieces.push(closing.replacen(r"\right", r"\bigr", 1));
        } else {
            pieces.push(piece.to_owned());
        }
    }
}

/// Where the `\right` is that closes a `\left` just before `latex`.
fn closing_bracket(latex: &str) -> usize {
    let (mut rest, mut depth) = (latex, 0_usize);
    while let Some((first, after)) = token(rest) {
        match first {
            r"\right" if depth == 0 => break,
            r"\right" => depth -= 1,
            r"\left" => depth += 1,
            _ => {}
        }
        rest = after;
    }
    latex.len() - rest.len()
}

/// The length of the first symbol or bracket of `latex`, with its arguments and scripts.
fn piece_length(latex: &str) -> usize {
    let (head, mut rest) = token(latex).unwrap_or_default();
    if head == r"\left" {
        rest = token(&rest[closing_bracket(rest)..]).unwrap_or_default().1;
    }
    if head == r"\sqrt" && rest.starts_with('[') {
        rest = rest.split_once(']').map_or("", |(_, after)| after);
    }
    if head == r"\left" || head.to_ascii_lowercase().starts_with(r"\big") {
        argument(&mut rest);
    }
    loop {
        rest = rest.trim_start();
        match token(rest) {
            Some(("^" | "_", after)) => {
                rest = after;
                argument(&mut rest);
            }
            Some((next, after)) if next == "'" || next.starts_with('{') => rest = after,
            _ => return latex.len() - rest.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_breaks_before_its_signs_and_loses_nothing() {
        let sum = [r"\lambda_{1} g'\left(s + \nu\right)^{2}"; 30].join(" - ");
        let lines = lines(&sum, 20.0);
        assert_eq!(lines.concat(), sum);
        assert!(lines[1..].iter().all(|line| line.starts_with('-') && width(line) <= 20.0));
    }

    #[test]
    fn a_wide_fraction_becomes_a_product_with_an_inverse() {
        let joined = lines(r"\frac{a + b + c + d}{e + f}", 4.0).concat().replace(r"\times ", "");
        assert_eq!(joined, r"\bigl[a + b + c + d\bigr]\bigl[e + f\bigr]^{-1}");
    }

    #[test]
    fn malformed_and_deep_formulas_are_survived() {
        for latex in ["\\", "{", "}", "^", r"\left", r"\frac{", r"\sqrt[", "é\\é{"] {
            assert!(!lines(&format!("a + {}", latex.repeat(3000)), 1.0).is_empty());
        }
    }
}
