//! The attributes that mark a cell as unfit for ordinary logic, on the cell or on one of its pins.

pub(super) const FORBIDDEN_INPUTS: &str = "some input values are forbidden";

/// The kind of special cell that an attribute marks, unless it is false.
pub(super) fn special(key: &[u8]) -> Option<&'static str> {
    Some(match key {
        b"pad_cell" | b"auxiliary_pad_cell" | b"is_pad" | b"pad_type" => "pad",
        b"is_isolation_cell"
        | b"is_clock_isolation_cell"
        | b"isolation_cell_enable_pin"
        | b"isolation_cell_data_pin"
        | b"clock_isolation_cell_clock_pin" => "isolation cell",
        b"is_level_shifter"
        | b"level_shifter_type"
        | b"level_shifter_enable_pin"
        | b"level_shifter_data_pin" => "level shifter",
        b"clock_gating_integrated_cell"
        | b"is_clock_gating_cell"
        | b"clock_gate_enable_pin"
        | b"clock_gate_clock_pin"
        | b"clock_gate_out_pin" => "clock gate",
        b"is_macro_cell" | b"is_memory" | b"is_memory_cell" | b"interface_timing" => "macro",
        b"switch_cell_type" | b"switch_pin" | b"switch_function" => "power switch",
        b"always_on" => "always-on cell",
        b"retention_cell" | b"retention_pin" | b"power_gating_cell" | b"power_gating_pin" => {
            "retention cell"
        }
        b"is_pll_cell"
        | b"is_pll_reference_pin"
        | b"is_pll_feedback_pin"
        | b"is_pll_output_pin" => "PLL",
        b"pulse_clock" => "pulse generator",
        b"is_analog" => "analog cell",
        b"x_function" | b"contention_condition" => FORBIDDEN_INPUTS,
        _ => return None,
    })
}

/// Whether an attribute, unless it is false, marks a cell that only serves the layout.
pub(super) fn is_physical(key: &[u8]) -> bool {
    matches!(key, b"is_decap_cell" | b"is_filler_cell" | b"is_tap_cell" | b"antenna_diode_type")
}
