//! The functions that approximate: `limit`, `series` and `leading`.

use std::cmp::Ordering;

use sojourn_source::{Cause, Limit, Result, WarningCause};

use super::Scope;
use crate::syntax::Syntax;
use crate::{Expr, Function, Law, LawKind, Name, NearZero, Parsed, PowerTerm};

/// Rests are indices that nothing binds, numbered clear of all others.
const FIRST_REST: usize = 1 << 24;

/// The quantity that tends to 0.
fn small() -> Expr {
    Expr::symbol("#small")
}

/// The highest order of a moment of a general law in `formula`.
fn highest_moment(formula: Expr) -> Option<u32> {
    let order = |part: Expr| match part.node().as_call()? {
        (Function::Moment(order), &[law]) if Law::of(law)?.kind() == LawKind::General => {
            Some(order)
        }
        _ => None,
    };
    formula.parts().into_iter().filter_map(order).max()
}

impl Expr {
    /// A quantity of which it is known only that it is of the first order in whatever is small.
    pub fn rest(number: usize) -> Expr {
        Expr::index(FIRST_REST + number)
    }

    fn is_rest(self) -> bool {
        self.index_number() >= Expr::rest(0).index_number()
    }

    /// The lowest term of this when all `small` symbols are scaled alike; `None` if it has none.
    pub fn lowest_term(self, small: &[Expr]) -> Result<Option<PowerTerm>> {
        scaled(self, small)?.leading()
    }
}

impl Scope {
    /// The lowest term of `body` from those of its measures alone, unless they cancel in it.
    fn by_lowest_terms(&self, names: &[Name], formula: &Parsed, body: &Syntax) -> Option<Expr> {
        let (mut freed, mut small) =
            (self.freed(names), Vec::from_iter(names.iter().map(|&it| it.into())));
        freed.measures = Some(freed.measures?.to_lowest_order(&small)?);
        let value = freed.with_value_of_s(formula, body, names).ok()?;
        small.extend(value.parts().into_iter().filter(|part| part.is_rest()));
        let term = value.lowest_term(&small).ok()??.coefficient;
        (!term.parts().into_iter().any(Expr::is_rest)).then_some(term)
    }

    /// The value of one of these functions; `None` if it is another, or has too few arguments.
    pub(super) fn asymptotic(
        &mut self,
        name: Name,
        formula: &Parsed,
        arguments: &[Syntax],
    ) -> Result<Option<Expr>> {
        let (body, varied) = match (&*name.text(), arguments) {
            ("limit" | "series", [body, varied, _]) => (body, std::slice::from_ref(varied)),
            ("leading", [body, varied @ ..]) if !varied.is_empty() => (body, varied),
            _ => return Ok(None),
        };
        let varied: Vec<(Name, Expr)> =
            varied.iter().map(|it| self.parameter(formula, it)).collect::<Result<_>>()?;
        let names: Vec<Name> = varied.iter().map(|it| it.0).collect();
        let symbol = Expr::from(names[0]);
        let shortcut = (name.text() == "leading")
            .then(|| self.by_lowest_terms(&names, formula, body))
            .flatten();
        let value = shortcut.map_or_else(|| self.with_free(&names, formula, body), Ok)?;
        let result = match &*name.text() {
            "limit" => limit(value, symbol, self.as_number(formula, &arguments[2])?)?,
            "series" => {
                let last = self.as_integer(formula, &arguments[2])?;
                self.limits().check(Limit::Order, last.unsigned_abs() as usize)?;
                let terms = NearZero::new(value, symbol)?.terms(last)?;
                terms.iter().map(|term| term.coefficient * symbol.powi(term.power)).sum()
            }
            _ => leading(value, &names)?,
        };
        if highest_moment(result) > highest_moment(value) {
            let warning = format!("`{name}` takes the moments of general laws to be finite");
            self.notes().warn(WarningCause::Assumption.warning(warning));
        }
        let values = varied.into_iter().map(|(name, value)| (name.into(), value));
        let with_values = result.substitute_all(&values.collect());
        if name.text() == "leading" && with_values.is_zero() && !result.is_zero() {
            let warning = "the leading term is zero at these values, so a later one leads there";
            self.notes().warn(WarningCause::Assumption.warning(warning));
        }
        Ok(Some(with_values))
    }
}

/// The limit of `value` as the positive `symbol` tends to `point`.
fn limit(value: Expr, symbol: Expr, point: Expr) -> Result<Expr> {
    let along = |path: Expr| NearZero::new(value.substitute(symbol, path), small())?.limit();
    if point.is_infinite() {
        return along(small().powi(-1));
    } else if point.depends_on(symbol) || point.visible_sign() == Some(Ordering::Less) {
        let message = format!("`{symbol}` is positive, and cannot tend to `{point}`");
        return Err(Cause::Invalid.error(message));
    }
    let above = along(point + small())?;
    if point.is_zero() {
        return Ok(above);
    }
    let below = along(point - small())?;
    let is_finite = !above.is_infinite() && !below.is_infinite();
    match above == below || (is_finite && (above - below).vanishes()) {
        true => Ok(above),
        false => Err(Cause::Undefined
            .error(format!("there is no limit: it is {below} from below, and {above} from above"))),
    }
}

/// `value` with each of `symbols` times the quantity that tends to 0.
fn scaled(value: Expr, symbols: &[Expr]) -> Result<NearZero> {
    let scaled = symbols.iter().map(|&symbol| (symbol, small() * symbol)).collect();
    NearZero::new(value.substitute_all(&scaled), small())
}

/// The lowest term of `value` when all `names` are scaled alike.
fn leading(value: Expr, names: &[Name]) -> Result<Expr> {
    let near = scaled(value, &Vec::from_iter(names.iter().map(|&name| name.into())))?;
    match near.leading()? {
        Some(term) => Ok(term.coefficient),
        None if near.has_remainder => {
            Err(Cause::Undefined
                .error("there is no leading term: this is smaller than every power"))
        }
        None => Ok(Expr::zero()),
    }
}
