(* Every claim of Statements.v, for every setting. *)
Require Import HBOT.Statements HBOT.Isometry HBOT.Theorem1.
Require Import HBOT.Thresholds HBOT.Theorem2 HBOT.Instance.

Theorem all_claims : an_instance /\ forall setting : Setting,
  theorem_1 /\ theorem_2 /\ improved_theorem /\ improved_threshold /\ thresholds /\ rics_rise.
Proof.
  exact (conj an_instance_proved (fun setting =>
    conj theorem_1_proved (conj theorem_2_proved (conj improved_theorem_proved
    (conj improved_threshold_proved (conj thresholds_proved rics_rise_proved)))))).
Qed.

Print Assumptions all_claims.
