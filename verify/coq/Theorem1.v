(* Theorem 1, by the paper's proof. *)
Require Import Reals Lra Lia Psatz Bool.
Require Import HBOT.Statements HBOT.Sums HBOT.Isometry HBOT.Steps.
Open Scope R_scope.

Section Theorem1.
Context {setting : Setting}.

Lemma binary_is_sparse u v : binary v -> exists T, size n T <= INR k /\ within T (u ** v).
Proof.
  intros [Hsum H01]. exists (support v). split.
  - rewrite <- Hsum. termwise. unfold indicator, support.
    destruct (Req_EM_T (v j) 0), (H01 j Hj); lra.
  - intros j _. unfold support, hadamard.
    destruct (Req_EM_T (v j) 0) as [-> |]; [intros; ring | easy].
Qed.

(* (3.15), and then (3.17) and (3.18) *)
Lemma binary_step pursuit previous now next v : deltas_1 -> 0 < 1 - 2 * d_k - d_ks ->
  size n Sk = INR k -> 0 < alpha -> 0 <= beta -> sparse k now ->
  solves binary 0 (heavy_ball previous now) v ->
    finishes pursuit (heavy_ball previous now ** v) next ->
  sparse k next /\ sqrt (1 - 2 * d_k - d_ks) * error next <=
    sqrt (1 + d_k) * ((offset + sqrt 5 * alpha * d_ks) * error now + beta * error previous) +
    (2 + (1 + d_k) * alpha) * noise.
Proof.
  intros D Hfloor HS Ha Hb (U & HU & Hnow) [Hv Hbest] F. set (u := heavy_ball previous now) in *.
  destruct (binary_is_sparse u v Hv) as (T & HT & Hin).
  pose proof (finishes_within _ _ _ _ Hin F) as Hnext. split; [now exists T |].
  assert (size n Sk <= INR k) as HS' by lra. pose proof (proj1 D) as Ik.
  assert (binary (indicator Sk)) as Hfeasible by (split; auto; intros; entries; auto).
  specialize (Hbest _ Hfeasible). pose proof (finishes_residual _ _ _ F).
  rewrite (residual_ext (u ** indicator Sk) (on Sk u)) in Hbest by (intros j _; entries; ring).
  pose proof (residual_upper (on Sk u)) as R1. pose proof (residual_lower next) as R2.
  assert (sparse k (on Sk u -- x_S)) as Hsparse.
  { exists Sk. split; auto. intros j _. unfold x_S. entries; intros; try discriminate; ring. }
  apply (upper k d_k _ Ik) in Hsparse.
  rewrite (norm_ext n _ (on Sk (u -- x_S))) in Hsparse by (intros; unfold x_S; entries; ring).
  pose proof (heavy_ball_error Sk previous now Ha Hb) as S1. fold u in S1.
  pose proof (lemma_4 Sk U _ D HS' HU (within_error U now Hnow)) as L4.
  pose proof (lemma_1_ii k d_k Sk nu' Ik HS') as L1.
  apply (Rmult_le_compat_l alpha) in L4, L1; try lra.
  destruct (root (1 + d_k)) as [Q0 Q2]; [destruct Ik; lra |].
  assert (norm n (on Sk (u -- x_S)) <= (offset + sqrt 5 * alpha * d_ks) * error now +
    beta * error previous + alpha * sqrt (1 + d_k) * noise) as B.
  { unfold error, noise in *. fold x_S nu' in S1 |- *. lra. }
  apply (Rmult_le_compat_l _ _ _ Q0) in B.
  assert (sqrt (1 - 2 * d_k - d_ks) * error next <= norm m (times (next -- x_S))).
  { apply le_of_squares; [apply norm_nonneg |]. rewrite Rpow_mult_distr, pow2_sqrt by lra.
    apply (lemma_3 Sk T); auto using within_error. }
  rewrite <- Q2 at 2. lra.
Qed.

Theorem theorem_1_proved : theorem_1.
Proof.
  intros pursuit X (([HS _] & Hstart & Ha & Hb) & Hrun & D & Hexcess & Hregion).
  pose proof D as ([H0 _] & _ & Hle). unfold excess_1 in Hexcess. assert (d_ks < 0.3) by nra.
  assert (0 < 1 - 2 * d_k - d_ks) as Hfloor by lra. pose proof (sqrt_lt_R0 _ Hfloor) as Hf.
  destruct (quotient (sqrt (1 + d_k)) _ Hf) as (g & Eg & Hg).
  assert (eta = g) as Eeta by (unfold eta; now rewrite sqrt_div_alt).
  assert (0 < g) by (pose proof (sqrt_lt_R0 (1 + d_k)); nra).
  destruct (root 5) as [F0 F2]; [lra |]. assert (sqrt 5 < 3) by nra.
  assert (b = g * (offset + sqrt 5 * alpha * d_ks)) as ->.
  { unfold b, offset. rewrite Eeta. do 3 f_equal. ring. }
  rewrite Eeta in *. apply region_contracts in Hregion; [| auto | nra].
  unfold b_noise. destruct (quotient (2 + (1 + d_k) * alpha) _ Hf) as (q & -> & Hq).
  assert (0 <= offset) by apply Rabs_pos. assert (0 <= noise) by apply norm_nonneg.
  apply by_lemma_2; auto; try lra.
  - apply Rmult_le_pos; [lra |]. apply Rplus_le_le_0_compat; auto. repeat apply Rmult_le_pos; lra.
  - nra.
  - apply Rmult_le_pos; auto. nra.
  - intros p Hsparse. destruct (Hrun p) as (v & Hv & F).
    destruct (binary_step _ _ _ _ _ D Hfloor HS Ha Hb Hsparse Hv F) as [? B]. split; auto.
    rewrite Hg, Hq in B. apply (Rmult_le_reg_l _ _ _ Hf). lra.
Qed.
End Theorem1.
