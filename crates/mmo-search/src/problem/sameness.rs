//! The user's claims that some points are the same as others.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use super::variable::Variable;
use crate::Error;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sameness {
    /// Sets of groups that can trade places, each group a list of variables.
    pub(crate) sets: Vec<Vec<Vec<usize>>>,
    pub(crate) fingerprint: Option<Fingerprint>,
    /// The user's, once they have been checked.
    variables: Vec<Variable>,
    /// Those that are in no group.
    fixed: Vec<usize>,
}

impl Sameness {
    pub(crate) fn is_claimed(&self) -> bool {
        !self.sets.is_empty() || self.fingerprint.is_some()
    }

    /// Refuses sets that make no sense for these variables.
    pub(crate) fn settle(&mut self, variables: &[Variable]) -> Result<(), Error> {
        let refuse = |fault: &str| Err(Error::Sameness(format!("interchangeable groups {fault}")));
        let (mut is_used, fractions) =
            (vec![false; variables.len()], super::fractions::sets(variables)?);
        let blend = |index: usize| fractions.iter().find(|set| set.contains(&index));
        for groups in &self.sets {
            if groups.len() < 2 {
                return refuse("must be at least two");
            } else if groups.iter().any(|group| group.len() != groups[0].len() || group.is_empty())
            {
                return refuse("must all have the same number of variables, and at least one");
            }
            for group in groups {
                for (&index, &first) in group.iter().zip(&groups[0]) {
                    let is_whole =
                        || blend(index).is_some_and(|set| set.clone().all(|i| group.contains(&i)));
                    let reason = match variables.get(index) {
                        None => {
                            return refuse(&format!(
                                "name variable {index}, of {}",
                                variables.len()
                            ));
                        }
                        _ if std::mem::replace(&mut is_used[index], true) => "it is in two",
                        Some(own) if *own != variables[first] => {
                            "its bounds or its kind differ from its counterpart's in the"
                        }
                        _ if blend(index) != blend(first) && !is_whole() => {
                            "its fractions would no longer sum to 1 if it moved among the"
                        }
                        _ => continue,
                    };
                    let reason = format!("{reason} interchangeable groups");
                    return Err(Error::Variable { index, reason });
                }
            }
        }
        self.variables = variables.to_vec();
        self.fixed = (0..variables.len()).filter(|&index| !is_used[index]).collect();
        Ok(())
    }

    /// For each variable, the one whose number it gets if the groups of `x` are put in ascending order.
    pub(crate) fn order(&self, x: &[f64]) -> Vec<usize> {
        let mut sources: Vec<usize> = (0..x.len()).collect();
        for groups in &self.sets {
            let mut sorted: Vec<&Vec<usize>> = groups.iter().collect();
            sorted.sort_by(|a, b| {
                let orders = a.iter().zip(*b).map(|(&a, &b)| (x[a] + 0.0).total_cmp(&(x[b] + 0.0)));
                orders.fold(std::cmp::Ordering::Equal, std::cmp::Ordering::then)
            });
            let moves = groups.iter().flatten().zip(sorted.into_iter().flatten());
            moves.for_each(|(&place, &source)| sources[place] = source);
        }
        sources
    }

    /// `x` with the numbers of each of these groups in the place of the one before it.
    pub(crate) fn rotated(x: &[f64], groups: &[Vec<usize>]) -> Vec<f64> {
        let (mut copy, sources) = (x.to_vec(), groups.iter().cycle().skip(1).flatten());
        groups.iter().flatten().zip(sources).for_each(|(&to, &from)| copy[to] = x[from]);
        copy
    }

    pub(crate) fn sorted(&self, x: &[f64]) -> Vec<f64> {
        self.order(x).into_iter().map(|source| x[source]).collect()
    }

    /// Numbers that are the same for all copies of `x`, and vary continuously with it.
    ///
    /// The sorted point won't do, as it jumps where two groups begin with the same number. So each
    /// column of the groups is sorted by itself, and a mix of the columns tells how they pair up.
    pub(crate) fn invariants(&self, x: &[f64]) -> Option<Vec<f64>> {
        if let Some(fingerprint) = &self.fingerprint {
            return fingerprint.at(&self.sorted(x));
        }
        let mut numbers: Vec<f64> = self.fixed.iter().flat_map(|&i| self.plane(i, x)).collect();
        for groups in &self.sets {
            let row = |group: &Vec<usize>| {
                let mut row: Vec<f64> = group.iter().flat_map(|&i| self.plane(i, x)).collect();
                row.push(row.iter().zip(2..).map(|(x, k)| x * f64::from(k).ln()).sum());
                row
            };
            let rows: Vec<Vec<f64>> = groups.iter().map(row).collect();
            for column in 0..rows[0].len() {
                let first = numbers.len();
                numbers.extend(rows.iter().map(|row| row[column]));
                numbers[first..].sort_by(f64::total_cmp);
            }
        }
        Some(numbers)
    }

    /// One variable's number as a point of the plane, on a path whose length is about 1.
    fn plane(&self, index: usize, x: &[f64]) -> [f64; 2] {
        let (variable, x) = (&self.variables[index], x[index]);
        let place = variable
            .place_of(x)
            .filter(|_| (variable.bounds().1 - variable.bounds().0).is_normal());
        match (variable, place) {
            (Variable::Periodic(..), Some(place)) => (TAU * place).sin_cos().into(),
            (_, place) => [place.unwrap_or(x.asinh()), 0.0],
        }
    }
}
