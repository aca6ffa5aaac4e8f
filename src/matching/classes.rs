//! Listing an index's classes.

use super::Matches;
use super::literals::Shape;
use crate::index::Index;

impl Index {
    /// Every class, in the order of their [numbers](Matches::class_id), as the matches of its own
    /// canonical [form](Matches::form).
    ///
    /// ```
    /// let index = npnidx::Index::open_or_build("libraries/sample.lib")?;
    /// for class in index.classes() {
    ///     let cheapest = class.bindings().next().expect("a class has a cell");
    ///     cheapest.check(&class.form().expect("and a form"))?;
    /// }
    /// # Ok::<(), npnidx::Error>(())
    /// ```
    pub fn classes(&self) -> impl ExactSizeIterator<Item = Matches<'_>> {
        self.tables().classes.iter().map(|(id, class)| {
            let inputs = class.inputs();
            let identity =
                std::array::from_fn(|input| if input < inputs { (input as u8) << 1 } else { 0 });
            Matches::new(self, id, Shape::new(inputs, false), &identity)
        })
    }
}
