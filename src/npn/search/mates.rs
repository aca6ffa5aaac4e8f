//! Pairwise symmetry, as sets of literals that can be exchanged.

use super::partition::Partition;
use crate::npn::subject::{Subject, members};
use crate::npn::transform::Transform;

/// The positive literals.
pub(super) const POSITIVE: u64 = 0x5555_5555_5555_5555;

/// The set with every literal negated.
#[inline(always)]
pub(super) fn negate(literals: u64) -> u64 {
    (literals & POSITIVE) << 1 | literals >> 1 & POSITIVE
}

/// For each literal, itself and those that it can be exchanged with. In a class that is symmetric
/// in both phases, as the inputs of an XOR are, that is both literals of every member.
pub(super) struct Mates<const N: usize> {
    /// The first member of each input's class, as the literal that its positive one matches.
    leaders: [u8; N],
    /// For the first member of a class, the mates of its two literals.
    sets: [[u64; 2]; N],
}

impl<const N: usize> Mates<N> {
    /// No input is symmetric with another.
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            leaders: const {
                let mut l = [0; N];
                let mut i = 0;
                while i < N {
                    l[i] = 2 * i as u8;
                    i += 1;
                }
                l
            },
            sets: std::array::from_fn(|input| [1 << (2 * input), 2 << (2 * input)]),
        }
    }

    /// Finds the classes, each of which lies inside one first-order group.
    #[inline(always)]
    pub(super) fn find(&mut self, subject: &mut impl Subject<N>, root: &Partition<N>) {
        // Symmetry is transitive, so it is enough to try the first member of each class.
        let mut followers = 0u32;
        for position in members(root.tied()) {
            let literal = root.order[position];
            let earlier = (1 << position) - (1 << root.group_start(position));
            for other in members(earlier & !followers) {
                let leader = root.order[other];
                let same = subject.symmetric(leader, literal);
                let opposite = root.is_free(literal) && subject.symmetric(leader, literal ^ 1);
                if same || opposite {
                    self.join(leader, literal ^ u8::from(!same), same && opposite);
                    followers |= 1 << position;
                    break;
                }
            }
        }
    }

    #[inline(always)]
    fn join(&mut self, leader: u8, literal: u8, both_phases: bool) {
        let literal = literal ^ leader & 1;
        self.leaders[usize::from(literal >> 1)] = leader & !1 | literal & 1;
        let sets = &mut self.sets[usize::from(leader >> 1)];
        let mut set = sets[0] | 1 << literal;
        if both_phases {
            set |= negate(set);
        }
        *sets = [set, negate(set)];
    }

    /// The literal of the first member of its class that a literal can be exchanged with.
    #[inline(always)]
    pub(super) fn leader(&self, literal: u8) -> u8 {
        self.leaders[usize::from(literal >> 1)] ^ literal & 1
    }

    #[inline(always)]
    pub(super) fn of(&self, literal: u8) -> u64 {
        let leader = self.leader(literal);
        self.sets[usize::from(leader >> 1)][usize::from(leader & 1)]
    }

    /// What a literal can become through exchanges that move only literals of a set.
    #[inline(always)]
    pub(super) fn orbit(&self, literal: u8, among: u64) -> u64 {
        let mates = self.of(literal) & among;
        // Negating an input of an XOR takes a second input to make up for it.
        if mates & !(3 << (literal & !1)) == 0 { 1 << literal } else { mates }
    }

    /// The inputs of each class that is symmetric in both phases.
    pub(super) fn parity_classes(&self, inputs: usize) -> Vec<u32> {
        let classes =
            self.sets[..inputs].iter().filter(|[positive, negative]| positive == negative);
        classes.map(|[set, _]| members(*set).fold(0, |class, l| class | 1 << (l >> 1))).collect()
    }

    /// Exchanges that generate every symmetry within the classes.
    pub(super) fn generators(&self, inputs: usize, generators: &mut Vec<Transform>) {
        for input in 0..inputs {
            let leader = usize::from(self.leaders[input] >> 1);
            if leader == input {
                continue;
            }
            for negated in members(self.of((input as u8) << 1) >> (2 * leader) & 3) {
                let other = |i| if i == input { leader } else { input };
                generators.push(Transform::from_fn(inputs, false, |i| {
                    (if i == input || i == leader { other(i) << 1 | negated } else { i << 1 }) as u8
                }));
            }
        }
    }
}
