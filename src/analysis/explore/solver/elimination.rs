//! Systems of linear inequalities, by Fourier-Motzkin elimination.

use std::collections::BTreeMap;

use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, Signed, Zero};

use crate::base::meter;

pub(super) type Exact = num_rational::Ratio<i128>;

/// A sum of unknowns with their factors, and a constant. Arithmetic that overflows gives `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum {
    pub factors: BTreeMap<usize, Exact>,
    pub constant: Exact,
}

impl Sum {
    pub(super) fn constant(constant: impl Into<Exact>) -> Self {
        Self { factors: BTreeMap::new(), constant: constant.into() }
    }

    pub(super) fn unknown(unknown: usize) -> Self {
        Self { factors: [(unknown, 1.into())].into(), constant: 0.into() }
    }

    /// `self + factor * other`
    pub(super) fn plus(mut self, factor: impl Into<Exact>, other: &Self) -> Option<Self> {
        meter::spend(100 + 100 * other.factors.len() + 5 * self.factors.len());
        let factor = factor.into();
        for (&unknown, theirs) in &other.factors {
            let own = self.factors.entry(unknown).or_default();
            *own = own.checked_add(&theirs.checked_mul(&factor)?)?;
        }
        self.factors.retain(|_, factor| !factor.is_zero());
        self.constant = self.constant.checked_add(&other.constant.checked_mul(&factor)?)?;
        Some(self)
    }

    pub(super) fn times(&self, factor: impl Into<Exact>) -> Option<Self> {
        Self::default().plus(factor, self)
    }

    pub(super) fn value(&self, values: &[Exact]) -> Option<Exact> {
        meter::spend(20 + 80 * self.factors.len());
        self.factors.iter().try_fold(self.constant, |sum, (&unknown, factor)| {
            sum.checked_add(&factor.checked_mul(&values[unknown])?)
        })
    }
}

/// `sum <= 0`, or `sum < 0`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Row {
    pub sum: Sum,
    pub is_strict: bool,
}

pub(super) enum Elimination {
    Contradiction,
    /// Each unknown, last eliminated first, with the rows that bound it by those before it.
    Stages(Vec<(usize, Vec<Row>)>),
}

const MOST_ROWS: usize = 2_000;

/// `None` if the numbers or the rows grow too large.
pub(super) fn eliminate(rows: &[Row], is_whole: &[bool]) -> Option<Elimination> {
    let (mut rows, mut stages) = (
        rows.iter().map(|row| tightened(row.clone(), is_whole)).collect::<Option<Vec<_>>>()?,
        Vec::new(),
    );
    meter::spend(400 * rows.len());
    loop {
        meter::spend(rows.iter().map(|row| 100 + 50 * row.sum.factors.len()).sum());
        if rows.iter().any(|row| {
            row.sum.factors.is_empty()
                && (row.sum.constant.is_positive() || row.is_strict && row.sum.constant.is_zero())
        }) {
            return Some(Elimination::Contradiction);
        }
        rows.retain(|row| !row.sum.factors.is_empty());
        // Of rows that differ only in their constant, the strongest says it all.
        rows.sort_unstable_by(|a, b| b.cmp(a));
        rows.dedup_by(|weaker, stronger| weaker.sum.factors == stronger.sum.factors);
        let Some(unknown) = next_unknown(&rows) else {
            stages.reverse();
            return Some(Elimination::Stages(stages));
        };
        let (bounds, others): (Vec<Row>, Vec<Row>) =
            rows.into_iter().partition(|row| row.sum.factors.contains_key(&unknown));
        rows = others;
        let factor = |row: &Row| row.sum.factors[&unknown];
        for upper in bounds.iter().filter(|row| factor(row).is_positive()) {
            for lower in bounds.iter().filter(|row| factor(row).is_negative()) {
                let sum = upper.sum.times(-factor(lower))?.plus(factor(upper), &lower.sum)?;
                rows.push(tightened(
                    Row { sum, is_strict: upper.is_strict || lower.is_strict },
                    is_whole,
                )?);
            }
            if rows.len() > MOST_ROWS {
                return None;
            }
        }
        stages.push((unknown, bounds));
    }
}

/// Factors of one lose nothing over the whole numbers, so those unknowns go first.
fn next_unknown(rows: &[Row]) -> Option<usize> {
    let mut tallies: BTreeMap<usize, (bool, usize, usize)> = BTreeMap::new();
    for (&unknown, factor) in rows.iter().flat_map(|row| &row.sum.factors) {
        let (is_scaled, uppers, lowers) = tallies.entry(unknown).or_default();
        *is_scaled |= factor.abs() != 1.into();
        *if factor.is_positive() { uppers } else { lowers } += 1;
    }
    tallies
        .into_iter()
        .min_by_key(|&(_, (is_scaled, uppers, lowers))| (is_scaled, uppers * lowers))
        .map(|(unknown, _)| unknown)
}

/// Scales the factors to whole numbers with no common divisor, and over whole unknowns rounds the
/// constant: `2x < 3` is `x <= 1`.
fn tightened(row: Row, is_whole: &[bool]) -> Option<Row> {
    let Some(divisor) = row
        .sum
        .factors
        .values()
        .map(|factor| Some(factor.abs()))
        .reduce(|a, b| common_divisor(a?, b?))
    else {
        return Some(row);
    };
    let mut sum = row.sum.times(divisor?.recip())?;
    if !sum.factors.keys().all(|&unknown| is_whole[unknown]) {
        return Some(Row { sum, ..row });
    }
    sum.constant =
        if row.is_strict { floor(sum.constant).checked_add(1)? } else { -floor(-sum.constant) }
            .into();
    Some(Row { sum, is_strict: false })
}

fn common_divisor(a: Exact, b: Exact) -> Option<Exact> {
    // In lowest terms, a / b = p / q, and a / p = b / q divides both.
    a.checked_div(&(*a.checked_div(&b)?.numer()).into())
}

fn floor(number: Exact) -> i128 {
    number.numer().div_euclid(*number.denom())
}

/// Offers solutions to `accept`, those nearest zero first, until it takes one or `tries` is spent.
pub(super) fn assign(
    stages: &[(usize, Vec<Row>)],
    is_whole: &[bool],
    values: &mut [Exact],
    tries: &mut usize,
    accept: &mut dyn FnMut(&[Exact]) -> bool,
) -> bool {
    let Some(((unknown, bounds), later)) = stages.split_first() else {
        *tries = tries.saturating_sub(1);
        return accept(values);
    };
    values[*unknown] = 0.into();
    let candidates = candidates(*unknown, bounds, is_whole[*unknown], values).unwrap_or_default();
    *tries = tries.saturating_sub(usize::from(candidates.is_empty()));
    candidates.into_iter().any(|value| {
        values[*unknown] = value;
        *tries > 0 && assign(later, is_whole, values, tries, accept)
    })
}

fn candidates(
    unknown: usize,
    bounds: &[Row],
    is_whole: bool,
    values: &[Exact],
) -> Option<Vec<Exact>> {
    let mut limits = Vec::new();
    for row in bounds {
        let factor = row.sum.factors[&unknown];
        limits.push((
            (-row.sum.value(values)?).checked_div(&factor)?,
            factor.is_positive(),
            row.is_strict,
        ));
    }
    let allows =
        |value: &Exact| {
            limits.iter().all(|(limit, is_upper, is_strict)| {
                if value == limit { !is_strict } else { (value < limit) == *is_upper }
            })
        };
    let side =
        |upper: bool| limits.iter().filter(move |limit| limit.1 == upper).map(|limit| limit.0);
    let (low, high) = (side(false).max(), side(true).min());
    let nearest = floor(
        Exact::zero()
            .max(low.unwrap_or_default())
            .min(high.unwrap_or(low.unwrap_or_default().max(0.into()))),
    );
    let whole = (0..8)
        .flat_map(|step| [nearest.saturating_add(step), nearest.saturating_sub(step + 1)])
        .map(Exact::from);
    let middle = low
        .zip(high)
        .filter(|_| !is_whole)
        .and_then(|(low, high)| low.checked_add(&high)?.checked_div(&2.into()));
    Some(whole.chain(middle).filter(allows).collect())
}
