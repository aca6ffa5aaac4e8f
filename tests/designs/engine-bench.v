// Resets the engine, then prints its outputs under random inputs, a line for each cycle.

module bench;
  reg clk = 0, rst = 1, write = 0, immediate = 0;
  reg [2:0] op = 0;
  reg [1:0] from = 0, to = 0;
  reg [7:0] data = 0;
  wire [7:0] result, divisor;
  wire done, done_again, one, written;
  integer seed = 1;

  engine engine (
    .clk(clk), .rst(rst), .write(write), .immediate(immediate), .op(op), .from(from), .to(to),
    .data(data), .result(result), .divisor(divisor), .done(done), .done_again(done_again),
    .one(one), .written(written)
  );

  initial repeat (1000) begin
    #1 clk = 1;
    #1 clk = 0;
    rst = 0;
    {write, immediate, op, from, to, data} = $random(seed);
    #1 $display("%h %h %b", result, divisor, {done, done_again, one, written});
  end
endmodule
