// A small processor's data path: four registers, an ALU with a multiplier, and a GCD unit. It has
// submodules, enables, a constant output, and outputs that repeat an input and each other.

module alu (input [2:0] op, input [7:0] a, b, output reg [7:0] y);
  always @* case (op)
    0: y = a + b;
    1: y = a - b;
    2: y = a[3:0] * b[3:0];
    3: y = a ^ {b[0], b[7:1]};
    4: y = a << b[2:0];
    5: y = a < b ? a : b;
    6: y = ~(a & b);
    7: y = b;
  endcase
endmodule

module gcd (input clk, rst, start, input [7:0] a, b, output reg [7:0] x, output done);
  reg [7:0] y;
  assign done = y == 0;
  always @(posedge clk)
    if (rst) {x, y} <= 0;
    else if (start && done) {x, y} <= {a, b};
    else if (x < y) {x, y} <= {y, x};
    else x <= x - y;
endmodule

module engine (
  input clk, rst, write, immediate,
  input [2:0] op,
  input [1:0] from, to,
  input [7:0] data,
  output [7:0] result, divisor,
  output done, done_again, one, written
);
  reg [31:0] registers;
  wire [7:0] a = registers[8 * to +: 8];
  wire [7:0] b = immediate ? data : registers[8 * from +: 8];
  alu alu (op, a, b, result);
  gcd gcd (clk, rst, op == 7, a, b, divisor, done);
  assign {done_again, one, written} = {done, 1'b1, write};
  always @(posedge clk)
    if (rst) registers <= 32'h0123_4567;
    else if (write) registers[8 * to +: 8] <= result;
endmodule
