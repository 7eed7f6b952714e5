(* The steps that all four algorithms share: S1, the pursuit, and the passage to Lemma 2. *)
Require Import Reals Lra Lia Psatz Bool.
Require Import HBOT.Statements HBOT.Sums HBOT.Isometry.
Open Scope R_scope.

Section Steps.
Context {setting : Setting}.

Definition x_S := on Sk x.
Definition nu' := y -- times x_S.

Lemma misfit u i : (y -- times u) i = nu' i - times (u -- x_S) i.
Proof. rewrite times_minus. unfold nu', minus. ring. Qed.

Lemma residual_upper u : residual u <= noise + norm m (times (u -- x_S)).
Proof. apply triangle. intros i _. rewrite misfit. auto. Qed.

Lemma residual_lower u : norm m (times (u -- x_S)) <= residual u + noise.
Proof. apply triangle. intros i _. rewrite misfit. right. right. right. unfold nu', x_S. ring. Qed.

Lemma gradient u j : transposed (times u -- y) j = transposed (times
    (u -- x_S)) j - transposed nu' j.
Proof.
  enough (transposed (times u -- y) j + transposed nu' j = transposed (times (u -- x_S)) j) by lra.
  unfold transposed. rewrite <- sum_plus. apply sum_ext. intros i _. rewrite times_minus.
  unfold nu', minus. ring.
Qed.

(* By (3.10) *)
Lemma heavy_ball_error W previous now : 0 < alpha -> 0 <= beta ->
  norm n (on W (heavy_ball previous now -- x_S)) <= offset * error now +
    alpha * norm n (on W (defect (now -- x_S))) + beta * error previous + alpha * norm n (on W
        (transposed nu')).
Proof.
  intros Ha Hb. set (a := scaled (1 - alpha + beta) (on W (now -- x_S))).
  set (c := scaled alpha (on W (defect (now -- x_S)))).
  set (d := scaled beta (on W (previous -- x_S))). set (e := scaled alpha (on W (transposed nu'))).
  assert (norm n (on W (heavy_ball previous now -- x_S)) <= norm n (plus a c) + norm n
      (d -- e)) as T.
  { apply triangle. intros j _. right. left. unfold a, c, d, e, plus, scaled, on.
    unfold minus at 1 4. destruct (W j); [| ring]. unfold heavy_ball. rewrite gradient.
    unfold defect, minus. ring. }
  pose proof (triangle n (plus a c) a c ltac:(auto)) as T1.
  pose proof (triangle n (d -- e) d e ltac:(auto)) as T2.
  unfold a at 2, c at 2 in T1. unfold d at 2, e at 2 in T2. rewrite !norm_scaled in T1, T2.
  rewrite ?(Rabs_pos_eq alpha), ?(Rabs_pos_eq beta) in * by lra.
  pose proof (Rmult_le_compat_l _ _ _ (Rabs_pos (1 - alpha + beta)) (norm_on n W (now -- x_S))).
  pose proof (Rmult_le_compat_l _ _ _ Hb (norm_on n W (previous -- x_S))).
  unfold offset, error. fold x_S. lra.
Qed.

Lemma within_error T u : within T u -> within (union Sk T) (u -- x_S).
Proof. intros H j Hj E. apply orb_false_iff in E as [E1 E2]. unfold minus, x_S, on.
rewrite E1, H by auto. ring. Qed.

Lemma finishes_within pursuit T sharp next : within T sharp -> finishes pursuit sharp next ->
  within T next.
Proof. intros H F j Hj E. destruct pursuit; [apply F | rewrite F]; auto. Qed.

Lemma finishes_residual pursuit sharp next : finishes pursuit sharp next ->
  residual next <= residual sharp.
Proof. destruct pursuit; intros F; [now apply F | right; now apply residual_ext]. Qed.

Definition support (u : vector) : set := fun j => if Req_EM_T (u j) 0 then false else true.

Lemma support_size T u : within T u -> size n (support u) <= size n T.
Proof.
  intros H. apply size_le. intros j Hj. specialize (H j Hj). unfold support.
  destruct (Req_EM_T (u j) 0), (T j); auto.
Qed.

(* The normal equations *)
Lemma pursuit_is_orthogonal sharp next v : finishes true sharp next -> within (support sharp) v ->
  dot m (times v) (y -- times next) <= 0.
Proof.
  intros [Hin Hbest] Hv. set (r := y -- times next).
  assert (forall t, 2 * t * dot m (times v) r <= t ^ 2 * dot m (times v) (times v)) as H.
  { intros t. assert (residual next <= residual (plus next (scaled t v))) as L.
    { apply Hbest. intros j Hj E. unfold plus, scaled. rewrite Hin, Hv; auto; [ring |].
      unfold support. now destruct (Req_EM_T (sharp j) 0). }
    apply sqrt_le_0 in L; try apply dot_nonneg. fold r in L.
    enough (dot m (y -- times (plus next (scaled t v))) (y -- times (plus next (scaled t v))) +
      2 * t * dot m (times v) r = dot m r r + t ^ 2 * dot m (times v) (times v)) by lra.
    termwise. unfold r, minus. rewrite (times_linear _ 1 next t v) by (intros; entries; ring).
    ring. }
  pose proof (dot_nonneg m (times v)).
  destruct (quotient (dot m (times v) r) (dot m (times v) (times v) + 1)) as (t & _ & E); [lra |].
  specialize (H t). rewrite E in *. assert (t ^ 2 <= 0) by nra. assert (t = 0) as -> by nra. lra.
Qed.

Lemma lemma_10 T sharp next : isometric k d_k -> isometric (2 * k) d_2k -> d_2k < 1 ->
  size n Sk <= INR k -> size n T <= INR k -> within T sharp -> finishes true sharp next ->
  error next <= norm n (on Sk (sharp -- x_S)) / z true + pursuit_noise true * noise.
Proof.
  intros Ik I2 Hd HS HT Hsharp F. set (P := support sharp). set (e := next -- x_S).
  assert (size n P <= INR k) as HP by (pose proof (support_size T sharp Hsharp); unfold P; lra).
  assert (within P next) as Hnext.
  { intros j Hj. unfold P, support. destruct (Req_EM_T (sharp j) 0); [intros; now apply F | easy]. }
  assert (norm n (on (outside P) e) <= norm n (on Sk (sharp -- x_S))) as Hout.
  { apply norm_le. intros j Hj. specialize (Hnext j Hj).
    unfold e, x_S, P, support, on, outside, minus in *.
    destruct (Req_EM_T (sharp j) 0) as [-> |]; simpl; [rewrite Hnext by auto |]; destruct (Sk j);
      try nra.
    pose proof (pow2_ge_0 (sharp j - x j)). lra. }
  pose proof (proj1 I2) as H0. pose proof (sqrt_pos (1 + d_k)).
  assert (norm n (on P e) <= d_2k * norm n e + sqrt (1 + d_k) * noise) as Hin.
  { unfold noise. apply le_of_product; [norms; apply Rplus_le_le_0_compat;
      now apply Rmult_le_pos |].
    pose proof (pursuit_is_orthogonal sharp next (on P e) F (within_on _ _)) as O.
    assert (dot m (times (on P e)) (y -- times next) + dot m (times (on P e)) (times e) =
      dot m (times (on P e)) nu') by (termwise; rewrite misfit; unfold e; ring).
    assert (forall v, within (support sharp) v -> 0 <= dot m (times v) (y -- times next)) as O'.
    { intros v Hv. pose proof (pursuit_is_orthogonal sharp next (scaled (-1) v) F) as N.
      enough (dot m (times (scaled (-1) v)) (y -- times next) = -1 * dot m (times v)
          (y -- times next)) as E.
      - rewrite E in N. enough (within (support sharp) (scaled (-1) v)) as W by (apply N in W; lra).
        intros j Hj Ej. unfold scaled. rewrite Hv by auto. ring.
      - termwise. rewrite (times_linear _ (-1) v 0 v) by (intros; entries; ring). ring. }
    specialize (O' (on P e) (within_on _ _)).
    assert (dot n (on P e) e - dot m (times (on P e)) (times e) <= d_2k * norm n
        (on P e) * norm n e) as N.
    { apply (near_orthogonal (2 * k) d_2k (union Sk P)); auto.
      - rewrite mult_INR. pose proof (size_union n Sk P). simpl. lra.
      - intros j _. clearbody P. entries; easy.
      - now apply within_error. }
    rewrite dot_on in N. pose proof (cauchy_schwarz m (times (on P e)) nu').
    pose proof (Rmult_le_compat_r _ _ _ (norm_nonneg m nu') (upper k d_k _ Ik
        (sparse_on k P e HP))).
    change (y -- times (on Sk x)) with nu'. lra. }
  pose proof (norm_split n P e) as Hsplit. change (error next) with (norm n e).
  assert (0 <= noise) by apply norm_nonneg. unfold z, pursuit_noise.
  destruct (root (1 - d_2k ^ 2)) as [Z0 Z2]; [nra |]. set (zk := sqrt (1 - d_2k ^ 2)) in *.
  assert (0 < zk) by nra. destruct (quotient (sqrt (1 + d_k)) (1 - d_2k)) as (g & -> & Eg); [lra |].
  destruct (quotient (norm n (on Sk (sharp -- x_S))) zk) as (q & -> & Eq); auto. norms.
  assert (0 <= q) by nra. assert (0 <= g * noise) by (apply Rmult_le_pos; nra).
  rewrite Eg in Hin. set (rho := g * noise) in *. set (E := norm n e - rho).
  destruct (Rle_dec E 0) as [| Hpositive]; [unfold E in *; lra |].
  enough (zk * E <= zk * q) by (unfold E in *; nra).
  apply le_of_squares; [nra |]. rewrite (Rpow_mult_distr zk E), Z2.
  assert (norm n (on P e) ^ 2 <= (d_2k * E + rho) ^ 2) by (apply pow_incr; unfold E, rho; lra).
  assert (norm n (on (outside P) e) ^ 2 <= (zk * q) ^ 2) by (apply pow_incr; lra).
  assert (0 <= rho * E * (1 - d_2k)) by (repeat (apply Rmult_le_pos; try lra)).
  replace (norm n e) with (E + rho) in Hsplit by (unfold E; ring). lra.
Qed.

Lemma by_lemma_2 X b1 b2 b3 : 0 <= b1 -> 0 <= b2 -> 0 <= b3 -> b1 + b2 < 1 -> sparse k (X 1%nat) ->
  (forall p, sparse k (X (p + 1)%nat) -> sparse k (X (p + 2)%nat) /\
    error (X (p + 2)%nat) <= b1 * error (X (p + 1)%nat) + b2 * error (X p) + b3) ->
  converges X b1 b2 b3.
Proof.
  intros ? ? ? ? Hstart Hstep.
  apply (decay (fun p => error (X p))); auto; intros p; [apply norm_nonneg |].
  apply Hstep. induction p; auto. replace (S p + 1)%nat with (p + 2)%nat by lia. now apply Hstep.
Qed.

(* In the region, b1 + b2 < 1. *)
Lemma region_contracts g slope : 0 < g -> 0 <= slope < 1 -> region g slope ->
  g * (offset + alpha * slope) + g * beta < 1.
Proof.
  intros Hg Hs (_ & Hlow & Hhigh). unfold alpha_low, alpha_high, offset in *.
  destruct (quotient 1 g Hg) as (r & Er & ?). rewrite Er in *.
  destruct (quotient (1 + 2 * beta - r) (1 - slope)) as (low & El & ?); [lra |].
  destruct (quotient (1 + r) (1 + slope)) as (high & Eh & ?); [lra |]. rewrite El, Eh in *.
  assert (Rabs (1 - alpha + beta) + alpha * slope + beta < r) by (split_Rabs; nra). nra.
Qed.
End Steps.
