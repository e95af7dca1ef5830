// boogie /z3exe:$(command -v slsolver) steps.bpl
procedure increment(x: int) returns (y: int)
  ensures y > x;
{
  y := x + 1;
}

// The second assertion is false of 0.
procedure sign(x: int) returns (y: int)
{
  if (x < 0) { y := -1; } else { y := 1; }
  assert y != 0;
  assert y > 0 ==> x > 0;
}
