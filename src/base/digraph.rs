//! Directed graphs over small numbers, and their strongly connected components.

/// Nodes `0..len`, each with its successors side by side.
pub(crate) struct Digraph {
    starts: Vec<usize>,
    targets: Vec<u32>,
}

/// The strongly connected components of a [`Digraph`].
pub(crate) struct Components {
    /// Each node's component. An edge never leads to a higher number.
    pub(crate) of: Vec<u32>,
    pub(crate) count: usize,
}

impl Digraph {
    /// Successors keep the order of `edges`.
    pub(crate) fn new(len: usize, edges: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; len + 2];
        for (from, _) in edges.clone() {
            starts[from as usize + 2] += 1;
        }
        for node in 2..starts.len() {
            starts[node] += starts[node - 1];
        }
        let mut targets = vec![0; starts[len + 1]];
        for (from, to) in edges {
            let next = &mut starts[from as usize + 1];
            targets[*next] = to;
            *next += 1;
        }
        starts.pop();
        Self { starts, targets }
    }

    /// The same from a list, which is freed. A clone of its own iterator would copy it.
    pub(crate) fn of_list(len: usize, edges: Vec<(u32, u32)>) -> Self {
        Self::new(len, edges.iter().copied())
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn successors(&self, node: u32) -> &[u32] {
        &self.targets[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    /// Tarjan's algorithm, with a stack of its own so that long paths are safe.
    pub(crate) fn components(&self) -> Components {
        const UNSEEN: u32 = u32::MAX;
        let mut found = Components { of: vec![UNSEEN; self.len()], count: 0 };
        let (mut number, mut low) = (vec![UNSEEN; self.len()], vec![0; self.len()]);
        let (mut open, mut path, mut next_number) = (Vec::new(), Vec::new(), 0);
        for root in 0..self.len() {
            if number[root] == UNSEEN {
                path.push((root, 0));
            }
            while let Some((node, followed)) = path.pop() {
                if followed == 0 {
                    (number[node], low[node]) = (next_number, next_number);
                    next_number += 1;
                    open.push(node);
                }
                if let Some(&next) = self.successors(node as u32).get(followed) {
                    let next = next as usize;
                    path.push((node, followed + 1));
                    if number[next] == UNSEEN {
                        path.push((next, 0));
                    } else if found.of[next] == UNSEEN {
                        low[node] = low[node].min(number[next]);
                    }
                    continue;
                }
                if let Some(&(parent, _)) = path.last() {
                    low[parent] = low[parent].min(low[node]);
                }
                if low[node] == number[node] {
                    while let Some(member) = open.pop_if(|member| number[*member] >= number[node]) {
                        found.of[member] = found.count as u32;
                    }
                    found.count += 1;
                }
            }
        }
        found
    }

    /// A shortest path from `from` to `to`, both included.
    pub(crate) fn path(&self, from: u32, to: u32) -> Option<Vec<u32>> {
        let mut came_from = vec![None; self.len()];
        let mut queue = std::collections::VecDeque::from([from]);
        while let Some(node) = queue.pop_front() {
            if node == to {
                let mut path: Vec<_> =
                    std::iter::successors(Some(to), |&node| came_from[node as usize]).collect();
                path.reverse();
                return Some(path);
            }
            for &next in self.successors(node) {
                if next != from && came_from[next as usize].is_none() {
                    came_from[next as usize] = Some(node);
                    queue.push_back(next);
                }
            }
        }
        None
    }
}

impl Components {
    /// A graph from each component to its members.
    pub(crate) fn members(&self) -> Digraph {
        Digraph::new(
            self.count,
            self.of.iter().zip(0..).map(|(&component, node)| (component, node)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_what_they_reach() {
        let edges = [(0, 1), (1, 2), (2, 1), (2, 3), (4, 4), (4, 0)];
        let graph = Digraph::new(5, edges.into_iter());
        assert_eq!(graph.components().of, [2, 1, 1, 0, 3]);
        assert_eq!(graph.path(4, 3), Some(vec![4, 0, 1, 2, 3]));
        assert_eq!(graph.path(3, 0), None);
    }
}
