(* The press of examples/press as it was wired, with the tags of the drawings.
   The hold time was set to 450 ms, not 500 ms. *)
PROGRAM Press
VAR_INPUT
  S1, S2, B1 : BOOL;
END_VAR
VAR_OUTPUT
  Y1, M1 : BOOL;
END_VAR
VAR
  T1 : TON;
  T2 : TOF;
END_VAR
  T1(IN := B1 AND S1 AND S2, PT := T#450ms, Q => Y1);
  T2(IN := Y1, PT := T#4m, Q => M1);
END_PROGRAM
