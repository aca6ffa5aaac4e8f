#![no_main]

use npnidx::{Functions, TruthTable};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for inputs in [None, Some(7)] {
        let Ok(functions) = Functions::parse(text, inputs) else { continue };
        for table in functions.tables().iter().filter(|table| table.inputs() <= 10) {
            assert_eq!(table.inputs(), functions.leaf_names().len());
            assert_eq!(&table.to_expression().parse::<TruthTable>().unwrap(), table);
        }
    }
});
