(* A two-hand press. The ram moves once both buttons have been held for half a
   second with the guard closed, and a fan runs on for four minutes. *)
PROGRAM Press
VAR_INPUT
  Left, Right, GuardClosed : BOOL;
END_VAR
VAR_OUTPUT
  Ram, Fan : BOOL;
END_VAR
VAR
  Hold : TON;
  RunOn : TOF;
END_VAR
  Hold(IN := Left AND Right AND GuardClosed, PT := T#500ms);
  Ram := Hold.Q;
  RunOn(IN := Ram, PT := T#4m);
  Fan := RunOn.Q;
END_PROGRAM

CONFIGURATION Line
  RESOURCE Cpu ON PLC
    TASK Fast(INTERVAL := T#10ms, PRIORITY := 0);
    PROGRAM Main WITH Fast : Press;
  END_RESOURCE
END_CONFIGURATION
