(* The improved theorem, and from it Theorem 2, whose coefficients are no smaller. *)
Require Import Reals Lra Lia Psatz.
Require Import HBOT.Statements HBOT.Sums HBOT.Steps HBOT.Improved HBOT.Thresholds.
Open Scope R_scope.

Section Theorem2.
Context {setting : Setting}.

Theorem improved_theorem_proved : improved_theorem.
Proof.
  intros pursuit eps X (Hpremises & _ & Heps & Hrun & D & Hone & Hregion).
  pose proof (delta_ranges D Hone) as Hd. pose proof (gain_le pursuit d_k d_2k d_3k).
  apply (relaxed_converges D Hone (proj1 (proj1 Hpremises)) pursuit eps); auto; try lra.
  apply region_contracts; auto; lra.
Qed.

Lemma xi_range : (1 <= k)%nat -> 1.41 <= xi_sigma <= 2.
Proof.
  intros Hk. destruct (root 2) as [? ?]; [lra |]. unfold xi_sigma.
  destruct (Nat.ltb_spec (3 * k) n); [| nra].
  assert (2 <= (n - 2 * k + k - 1) / k)%nat as Hq by (apply Nat.div_le_lower_bound; lia).
  unfold xi. set (q := (_ / k)%nat) in *. destruct (Nat.leb_spec q 1); [lia |].
  destruct (Nat.ltb_spec q 8) as [Hq8 |]; [| nra]. apply le_INR in Hq. apply lt_INR in Hq8.
  simpl in Hq, Hq8.
  destruct (root (INR q)) as [? ?]; [lra |]. set (r := sqrt (INR q)) in *.
  assert (1.41 <= r <= 3) by nra.
  destruct (quotient 2 r) as (p & -> & ?); [lra |]. pose proof (pow2_ge_0 (r - 2.82)). split; nra.
Qed.

Section Comparison.
Variable pursuit : bool.
Hypotheses (Hw : 1 <= w) (Hxi : 1.41 <= xi_sigma <= 2) (Ha : 0 < alpha) (Hb : 0 <= beta).
Hypotheses (Hd : 0 <= d_k <= d_2k) (Hd2 : 0 < d_2k <= d_3k) (Hsmall : (2 * w + 2) * d_3k < 1).
Hypothesis Hz : 0 < z pursuit <= 1.
Let g := gain pursuit d_k d_2k * z pursuit.
Let partial := 2 * (w - 1) * d_3k + d_2k.
Let full := 2 * w * d_3k + d_2k.

Lemma quarter : d_3k < 0.25. Proof. nra. Qed.
Lemma offset_nonneg : 0 <= offset. Proof. apply Rabs_pos. Qed.

Lemma t_k_large : 1 <= t_k.
Proof.
  pose proof quarter. unfold t_k. rewrite <- sqrt_div_alt by lra. rewrite <- sqrt_1 at 1.
  apply sqrt_le_1_alt. pose proof (div_le 1 1 (1 + d_k) (1 - d_2k)). lra.
Qed.

Lemma gain_small : 0 <= g <= 2.4.
Proof.
  pose proof quarter. pose proof (gain_le pursuit d_k d_2k d_3k). split; [unfold g; nra |].
  assert (c1 ^ 2 <= 5 / 3).
  { pose proof (div_le (1 + d_k) (1 - d_k) 1.25 0.75). unfold c1. rewrite pow2_sqrt; lra. }
  assert (c2 ^ 2 <= (5 / 3) ^ 2).
  { assert (0 <= w * d_2k <= 0.5) by nra. pose proof (div_le (w * d_2k) (1 - d_k) 0.5 0.75).
    apply pow_incr. unfold c2. lra. }
  apply le_of_squares; [lra |]. unfold g. destruct pursuit.
  - change (gain true d_k d_2k) with (sqrt (c1 ^ 2 + c2 ^ 2) / z true).
    replace (_ * z true) with (sqrt (c1 ^ 2 + c2 ^ 2)) by (field; lra).
    rewrite pow2_sqrt by apply sum_of_squares. lra.
  - change (gain false d_k d_2k) with (singular c1 c2). unfold z.
    destruct (singular_spec c1 c2) as (l & _ & _ & _ & ?). pose proof (pow2_ge_0 l). lra.
Qed.

Lemma c_ranges : 0 < partial /\ 0 < c_1_sigma /\ 0 < c_sigma - c_1_sigma /\
  (c_sigma - c_1_sigma) * partial <= 2 * d_3k * c_1_sigma.
Proof.
  pose proof offset_nonneg. assert (0 < partial) by (unfold partial; nra).
  replace (c_sigma - c_1_sigma) with (xi_sigma * offset + 2 * alpha * d_3k)
    by (unfold c_sigma, c_1_sigma; ring).
  assert (0 <= xi_sigma * (w - 1)) by nra. unfold c_1_sigma. fold partial. repeat split; try nra.
  assert (0 <= offset * (2 * d_3k - xi_sigma * d_2k)) by (apply Rmult_le_pos; nra).
  unfold partial. lra.
Qed.

Lemma compare_b_1 : g * (offset + alpha * d_3k) <= b_1.
Proof.
  pose proof offset_nonneg. pose proof gain_small. pose proof t_k_large. unfold b_1.
  assert (2 * (offset + alpha * d_3k) <= c_sigma).
  { unfold c_sigma. assert (1 <= w * xi_sigma) by nra. assert (d_3k <= w * d_3k) by nra. nra. }
  assert (0 <= alpha * d_3k) by nra. nra.
Qed.

(* The ratio c_sigma / c_1_sigma: large enough for the comparison, and bounded as in (4.43) *)
Lemma ratio_range : 2 <= (xi_sigma * (w - 1) + 1) * (c_sigma / c_1_sigma) /\
  c_sigma / c_1_sigma <= full / partial.
Proof.
  destruct c_ranges as (Hp & H1 & H2 & H3). pose proof offset_nonneg.
  destruct (quotient c_sigma _ H1) as (q & -> & Eq), (quotient full _ Hp) as (r & -> & Er). split.
  - assert (2 * c_1_sigma <= (xi_sigma * (w - 1) + 1) * c_sigma); [| nra].
    assert (0 <= w - 1) as Hs by lra. set (s := w - 1) in *. unfold c_sigma, c_1_sigma.
    replace w with (s + 1) by (unfold s; ring). clearbody s. assert (0 <= xi_sigma * s) by nra.
    assert (0 <= offset * ((xi_sigma * s + 1) * (xi_sigma * s + xi_sigma - 1)))
      by (repeat apply Rmult_le_pos; lra).
    assert (0 <= alpha * (xi_sigma * s * (2 * s * d_3k + d_2k) + 2 * (xi_sigma - 1) * s * d_3k +
        (2 * d_3k - d_2k))).
    { apply Rmult_le_pos; [lra |]. assert (0 <= s * d_3k) by nra. nra. }
    lra.
  - assert (full = partial + 2 * d_3k) by (unfold full, partial; ring).
    assert (0 < c_1_sigma * partial) as P by nra. apply (Rmult_le_reg_r _ _ _ P).
    replace (q * _) with (c_sigma * partial) by (rewrite Eq; ring).
    replace (r * _) with (full * c_1_sigma) by (rewrite Er; ring). nra.
Qed.

Lemma compare_b_2 : g * beta <= b_2 <= (d_2 + 1) * beta.
Proof.
  destruct ratio_range as [Hlow Hhigh]. pose proof gain_small. pose proof t_k_large.
  set (e := xi_sigma * (w - 1) + 1) in *. assert (0 <= e) by (unfold e; nra).
  replace b_2 with ((t_k * (e * (c_sigma / c_1_sigma)) + 1) * beta) by (unfold b_2, e, Rdiv; ring).
  replace d_2 with (t_k * (e * (full / partial))) by (unfold d_2, e, full, partial, Rdiv; ring).
  apply (Rmult_le_compat_l e) in Hhigh; auto. split; apply Rmult_le_compat_r; nra.
Qed.

Hypothesis Hregion : region_2 d_0 d_1 d_2 (z pursuit).

(* (4.51) and (4.52) *)
Lemma paper_contracts : b_1 + b_2 < z pursuit /\ 1 <= (1.41 * w + 2) * alpha - 1.41 * w.
Proof.
  destruct Hregion as (Hbeta & Hlow & Hhigh). pose proof t_k_large. destruct compare_b_2 as [_ H2].
  assert (1.41 * w + 1 <= d_0) as Hd0 by (unfold d_0; assert (1.41 * w <= w * xi_sigma) by nra;
    nra).
  assert (0 < d_1) by (unfold d_1; assert (0 <= w * d_3k) by nra; nra).
  assert (0 <= d_2).
  { destruct c_ranges as [Hp _]. apply Rle_mult_inv_pos; auto. do 2 (apply Rmult_le_pos; [| nra]).
    lra. }
  destruct (quotient (z pursuit - d_1) (1 + d_1 + d_2)) as (top & Et & ?); [lra |].
  rewrite Et in Hbeta.
  assert (d_1 < z pursuit) by nra.
  destruct (quotient ((d_0 + d_2 + 2) * beta + d_0 + 1 - z pursuit) (d_0 - d_1 + 1)) as
      (low & El & ?); [lra |].
  destruct (quotient (d_0 + 1 + z pursuit - (d_2 - d_0) * beta) (d_0 + d_1 + 1)) as
      (high & Eh & ?); [lra |].
  rewrite El in Hlow. rewrite Eh in Hhigh.
  apply (Rmult_lt_compat_r (d_0 - d_1 + 1)) in Hlow; [| lra].
  apply (Rmult_lt_compat_r (d_0 + d_1 + 1)) in Hhigh; [| lra]. split.
  - replace b_1 with ((d_0 + 1) * offset + d_1 * alpha) by (unfold b_1, d_0, d_1, c_sigma; ring).
    unfold offset. split_Rabs; lra.
  - pose proof (Rmult_le_pos (d_0 + d_2 + 2) beta). pose proof (Rmult_le_pos alpha d_1).
    assert (d_0 <= alpha * (d_0 + 1)) as Hlarge by lra. clear - Hlarge Hd0 Hw.
    destruct (Rle_dec 1 alpha); nra.
Qed.

Lemma compare_b_3 : g * alpha * sqrt (1 + d_2k) + 2 * (w / sqrt (1 - d_k)) <= b_3.
Proof.
  pose proof quarter. pose proof gain_small. destruct paper_contracts as [_ Halpha].
  destruct c_ranges as (Hp & H1 & H2 & H3). unfold b_3. fold partial.
  destruct (root (1 - d_2k)) as [? ?]; [lra |]. set (r := sqrt (1 - d_2k)) in *.
  assert (0.866 <= r) by nra.
  set (rho := 2 * d_3k / partial * c_sigma / (c_sigma - c_1_sigma)).
  assert (2 * w + 1 <= (2 * w - 1) * rho /\ 1 <= rho) as [Hrho Hrho1].
  { unfold rho. destruct (quotient (2 * d_3k) _ Hp) as (p & -> & Ep).
    destruct (quotient (p * c_sigma) _ H2) as (q & -> & Eq). assert (0 <= p) by nra.
    assert (c_sigma - c_1_sigma <= p * c_1_sigma) by (apply (Rmult_le_reg_r _ _ _ Hp);
      rewrite Ep in H3; lra).
    assert (p + 1 <= q) by nra. assert (partial <= (2 * w - 1) * d_3k) by (unfold partial; lra).
    assert (2 <= (2 * w - 1) * p) by (apply (Rmult_le_reg_r d_3k); nra). split; nra. }
  clearbody rho. assert (1 <= sqrt (1 + d_k)) by (rewrite <- sqrt_1 at 1; apply sqrt_le_1_alt; lra).
  assert (sqrt (1 + d_2k) * r <= 1).
  { unfold r. rewrite <- sqrt_mult_alt by lra. rewrite <- sqrt_1 at 3. apply sqrt_le_1_alt. nra. }
  assert (w / sqrt (1 - d_k) <= w / r) by (apply div_le; [lra | split; [lra | apply sqrt_le_1_alt;
    lra]]).
  enough (g * alpha * sqrt (1 + d_2k) + 2 * (w / r) <= (alpha * (2 * w - 1) * (1 + d_k) +
      2) / r * rho + alpha) by nra.
  apply (Rmult_le_reg_r r); [lra |]. field_simplify; try lra.
  assert (g * (sqrt (1 + d_2k) * r) <= 2.4) as Hg by nra.
  apply (Rmult_le_compat_l alpha) in Hg; [| lra].
  assert (2 * w + 1 <= (2 * w - 1) * rho * (1 + d_k)) as Hr by nra.
  apply (Rmult_le_compat_l alpha) in Hr; [| lra].
  assert (0.866 * alpha <= r * alpha) by nra.
  assert (2 * w - 2 <= alpha * (2 * w - 0.534)) by nra. lra.
Qed.
End Comparison.

Theorem theorem_2_proved : theorem_2.
Proof.
  intros pursuit X (Hpremises & Hk & Hw & Hrun & D & H2k & Hone & Hexcess & Hregion).
  pose proof Hpremises as ([HS _] & _ & Ha & Hb). destruct (delta_ranges D Hone) as [Hd Hd3].
  pose proof (z_positive D Hone pursuit) as Hz. apply xi_range in Hk. apply le_INR in Hw.
  change (1 <= w) in Hw.
  assert (0 < d_2k <= d_3k) as Hd2 by lra. assert ((2 * w + 2) * d_3k < 1) as Hsmall.
  { destruct (G_rises d_3k ((d_3k + 1) / 2)) as [? _]; try lra. unfold excess_2 in Hexcess.
    destruct pursuit; [| lra]. destruct (width_le d_3k d_3k) as [? ?]; try lra.
    destruct (quotient (G d_3k) (sqrt (1 - d_3k ^ 2))) as (q & E & ?); [lra |].
    rewrite E in Hexcess. nra. }
  assert (forall a c, a * z pursuit <= c -> a <= c / z pursuit) as Divide.
  { intros a c ?. destruct (quotient c (z pursuit)) as (q & -> & ?); nra. }
  apply (relaxed_converges D Hone HS pursuit 0); auto; try lra.
  - apply Divide. eapply Rle_trans; [| apply (compare_b_1 pursuit); auto]. lra.
  - apply Divide. eapply Rle_trans; [| apply (compare_b_2 pursuit); auto]. lra.
  - rewrite Rmult_0_r, Rplus_0_r. apply Rmult_le_compat_r; [apply norm_nonneg |].
    apply Rplus_le_compat_r.
    apply Divide. eapply Rle_trans; [| apply (compare_b_3 pursuit); auto]. right. unfold solve_gain.
    field. pose proof (lower_root D Hone). lra.
  - assert (b_1 + b_2 < z pursuit) by (apply (paper_contracts pursuit); auto).
    rewrite <- Rdiv_plus_distr. destruct (quotient (b_1 + b_2) (z pursuit)) as (q & -> & ?); nra.
Qed.
End Theorem2.
