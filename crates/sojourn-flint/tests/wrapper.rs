//! Each guard against an abort, and the ownership rules that the wrapper relies on.

use std::cmp::Ordering;
use std::thread;

use sojourn_flint::{Ball, Float, PolynomialRing, Rational, integrate, roots};

fn number(text: &str) -> Rational {
    Rational::from_decimal(text).unwrap()
}

#[test]
fn decimals_are_exact() {
    assert_eq!(number("0.125").to_string(), "1/8");
    assert_eq!(number("12e20").to_string(), "1200000000000000000000");
    assert_eq!(&number("0.1") + &number("0.2"), number("3e-1"));
    for bad in ["", ".", "1e", "-1", "1e99999999999", "1.2.3", "1\0"] {
        assert_eq!(Rational::from_decimal(bad), None, "{bad:?}");
    }
}

#[test]
fn rationals_refuse_what_would_abort() {
    let zero = Rational::from(0);
    assert_eq!(number("1").checked_div(&zero), None);
    assert_eq!(zero.pow(-1), None);
    assert_eq!(number("2").pow(i64::MIN), None);
    assert_eq!(Rational::from(-4).root(2), None);
    assert_eq!(number("2").root(2), None);
    assert_eq!(number("2.25").root(2), Some(number("1.5")));
    assert_eq!((-&number("2.5")).floor().to_i64(), Some(-3));
    assert_eq!(number("0.5").gcd(&number("0.75")), number("0.25"));
}

#[test]
fn polynomials_divide_and_factor() {
    let ring = PolynomialRing::new(2);
    let (x, y) = (ring.variable(0), ring.variable(1));
    let (big, zero) = (ring.constant(&number("1e40")), ring.constant(&0.into()));
    let sum = &x + &(&big * &y);
    let product = &(&sum * &sum) * &(&x - &y);
    assert!(product.exact_div(&zero).is_none() && product.exact_div(&x).is_none());
    assert!(product.gcd(&(&sum * &y)).unwrap().0 == sum);
    assert!(product.factor().unwrap().1.contains(&(sum.clone(), 2)));
    assert!(zero.factor().unwrap().0.is_zero());
    assert!(sum.coefficient_of(1, 1) == big && sum.at(1, 0).unwrap() == x);
    assert_eq!((product.degrees(), sum.coefficient(2), sum.bits()), (vec![3, 3], None, 133));
    let mut terms = Vec::new();
    sum.for_each_term(|coefficient, exponents| terms.push((coefficient, exponents.to_vec())));
    assert_eq!(terms, [(number("1"), vec![1, 0]), (number("1e40"), vec![0, 1])]);
}

#[test]
fn balls_hold_their_values() {
    let (zero, one) = (Ball::from(0), Ball::from(1));
    assert!(!one.div(&zero, 64).is_finite());
    assert_eq!(one.shift(i64::MAX).floor(64), None);
    assert_eq!(Ball::pi(300).floor(300), Some(3.into()));
    assert_eq!(one.widen(&one).sign(), None);
    assert_eq!((zero.sign(), one.neg().sign()), (Some(Ordering::Equal), Some(Ordering::Less)));
    let tails =
        one.gamma_lower(&Ball::from(3), 300).add(&one.gamma_upper(&Ball::from(3), 300), 300);
    assert!(tails.sub(&one, 300).contains_zero() && tails.accuracy() > 280);
    let log = integrate(|x, bits| one.div(x, bits), &one, &Ball::from(2), &zero, 200);
    assert!(log.sub(&Ball::from(2).log(300), 300).contains_zero() && log.accuracy() > 190);
    assert!(roots(&[one.clone(), zero], 64).is_none());
    assert_eq!(roots(&[one], 64).map(|found| found.len()), Some(0));
}

#[test]
fn floats_pass_the_range_of_f64() {
    let huge = Float::midpoint_of(&Ball::from(3).shift(5000));
    let mut total = huge.mul(&huge, 300);
    total.add_product(&huge, &huge, 300);
    assert_eq!(total.div(&huge, 300).div(&huge, 300).to_ball().to_f64(), 2.0);
    assert!(!huge.div(&Float::zero(), 64).to_ball().is_finite());
}

#[test]
fn values_cross_threads() {
    let make = || (0..2000).map(|k| number("7").pow(100 + k % 7).unwrap()).collect::<Vec<_>>();
    let made = thread::spawn(make).join().unwrap();
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| assert_eq!(made, make()));
        }
    });
    let ball = Ball::pi(1000);
    assert_eq!(thread::spawn(move || ball.floor(1000)).join().unwrap(), Some(3.into()));
}

#[test]
fn huge_degrees_are_refused_before_they_exhaust_memory() {
    let ring = PolynomialRing::new(1);
    let (x, one) = (ring.variable(0), ring.constant(&1.into()));
    let power = (0..50).fold(x.clone(), |power, _| &power * &power);
    let (huge, small) = (&(&power - &x) - &one, &x - &one);
    assert!(huge.factor().is_none() && huge.gcd(&small).is_none());
    assert!(huge.exact_div(&small).is_none() && huge.at(0, 3).is_none());
    assert!(huge.at(0, 1).unwrap() == -&one && power.gcd(&huge).unwrap().0 == one);
    assert!(power.factor().unwrap().1 == [(x, 1 << 50)]);
}

#[test]
fn whole_numbers_cross_the_size_of_a_word() {
    let edges =
        [0, 1, 1 << 31, (1 << 62) - 1, 1 << 62, i64::MAX].into_iter().flat_map(|it| [it, -it]);
    for a in edges.clone().chain([i64::MIN]) {
        for b in edges.clone() {
            let (x, y, wide) = (Rational::from(a), Rational::from(b), i128::from);
            let found = [&x + &y, &x - &y, &x * &y].map(|it| it.clone().to_string());
            assert_eq!(
                found,
                [wide(a) + wide(b), wide(a) - wide(b), wide(a) * wide(b)].map(|it| it.to_string())
            );
            assert_eq!((x == y, &(&x + &y) - &y == x), (a == b, true));
            assert_eq!((x.sign(), x.is_one()), (a.cmp(&0), a == 1));
        }
    }
}

#[test]
fn polynomials_change_in_place_as_they_do_anew() {
    let ring = PolynomialRing::new(2);
    let (x, big) = (ring.variable(0), ring.constant(&number("1e40")));
    let long = &(&x * &x) + &(&big * &ring.variable(1));
    for other in [x, big, long.clone(), -&long] {
        let [mut sum, mut rest, mut product] = [(); 3].map(|()| long.clone());
        sum += &other;
        rest -= &other;
        product *= &other;
        assert!(sum == &long + &other && rest == &long - &other && product == &long * &other);
    }
}
