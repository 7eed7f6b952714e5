(* The tactics by which Constants.v equates the Python formulas with those of Statements.v. *)
Require Import Reals Lra Psatz.
Require Import HBOT.Statements.
Open Scope R_scope.

Ltac alike := first [reflexivity | ring | progress f_equal; alike].

Ltac same :=
  cbv beta iota zeta delta [rate excess_1 eta b b_noise alpha_high G excess_2 t_k z d_0 d_1 d_2
    offset c_1_sigma c_sigma b_1 b_2 b_3 pursuit_noise gain excess_improved solve_gain noise_gain];
  unfold Rdiv; rewrite ?Rinv_1, ?Rmult_1_r, ?Rplus_0_r; alike.

Lemma same_sides (a l h l' h' : R) P : l = l' -> h = h' -> (P /\ l < a < h <-> P /\ l' < a < h').
Proof. now intros -> ->. Qed.

Ltac same_region := intros; unfold region, region_2, alpha_low, alpha_high;
  apply same_sides; field; repeat split; nra.

Ltac same_xi := intros Hn Hk; unfold xi_sigma, xi; rewrite Hn, Hk, INR_IZR_INZ; simpl; reflexivity.
