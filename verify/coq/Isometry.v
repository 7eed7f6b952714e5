(* What the restricted isometry property gives: Lemmas 1, 3, 4 and 10. *)
Require Import Reals Lra Lia Psatz Bool.
Require Import HBOT.Statements HBOT.Sums.
Open Scope R_scope.

Section Isometry.
Context {setting : Setting}.

Lemma times_linear w a u c v : (forall j, (j < n)%nat -> w j = a * u j + c * v j) ->
  forall i, times w i = a * times u i + c * times v i.
Proof. intros H i. unfold times. termwise. rewrite H by auto. ring. Qed.

Lemma times_plus w u v : (forall j, (j < n)%nat -> w j = u j + v j) ->
  forall i, times w i = times u i + times v i.
Proof. intros H i. unfold times. termwise. rewrite H by auto. ring. Qed.

Lemma times_minus u v i : times (u -- v) i = times u i - times v i.
Proof. rewrite (times_linear _ 1 u (-1) v); intros; entries; ring. Qed.

Lemma residual_ext u v : equal u v -> residual u = residual v.
Proof.
  intros H. apply norm_ext. intros i _. unfold minus.
  replace (times u i) with (times v i); auto. unfold times. termwise. now rewrite H.
Qed.

Lemma adjoint u r : dot m (times u) r = dot n u (transposed r).
Proof.
  unfold dot, times, transposed.
  rewrite (sum_ext m _ (fun i => sum n (fun j => r i * (A i j * u j)))) by (intros;
    rewrite sum_scaled; ring).
  rewrite sum_swap. termwise. rewrite <- sum_scaled. apply sum_ext. intros. ring.
Qed.

Lemma within_on T u : within T (on T u).
Proof. intros j _ H. unfold on. now rewrite H. Qed.

Lemma sparse_on t T u : size n T <= INR t -> sparse t (on T u).
Proof. exists T. auto using within_on. Qed.

Lemma dot_on T u : dot n (on T u) u = norm n (on T u) ^ 2.
Proof. rewrite norm_square. termwise. entries; ring. Qed.

Lemma upper t d u : isometric t d -> sparse t u -> norm m (times u) <= sqrt (1 + d) * norm n u.
Proof.
  intros [Hd H] Hu. destruct (H u Hu). destruct (root (1 + d)) as [? E]; [lra |].
  apply le_of_squares; [norms; nra |]. now rewrite Rpow_mult_distr, E.
Qed.

Lemma lower t d u : isometric t d -> d <= 1 -> sparse t u ->
  sqrt (1 - d) * norm n u <= norm m (times u).
Proof.
  intros [Hd H] ? Hu. destruct (H u Hu). destruct (root (1 - d)) as [? E]; [lra |].
  apply le_of_squares; [norms; nra |]. now rewrite Rpow_mult_distr, E.
Qed.

Lemma near_orthogonal t d T u v : isometric t d -> size n T <= INR t -> within T u -> within T v ->
  dot n u v - dot m (times u) (times v) <= d * norm n u * norm n v.
Proof.
  intros [Hd H] HT Hu Hv. apply discriminant; try apply norm_nonneg; auto. intros a c.
  assert (forall c, let w := plus (scaled a u) (scaled c v) in sparse t w /\
    dot m (times w) (times w) =
    a ^ 2 * dot m (times u) (times u) + 2 * a * c * dot m (times u) (times v) + c ^ 2 * dot m
        (times v) (times v)) as W.
  { cbv zeta. split.
    - exists T. split; auto. intros j Hj E. unfold plus, scaled. rewrite Hu, Hv by auto. ring.
    - termwise. rewrite (times_linear (plus (scaled a u) (scaled c0 v)) a u c0 v) by reflexivity.
      ring. }
  destruct (W c) as [S1 E1], (W (- c)) as [S2 E2]. apply H in S1, S2.
  rewrite !norm_square in *. rewrite E1, dot_combination in S1. rewrite E2, dot_combination in S2.
  lra.
Qed.

(* (I - A^T A) u *)
Definition defect (u : vector) : vector := u -- transposed (times u).

Lemma dot_defect v u : dot n v (defect u) = dot n v u - dot m (times v) (times u).
Proof.
  rewrite adjoint. enough (dot n v (defect u) + dot n v (transposed (times u)) = dot n v u) by lra.
  termwise. unfold defect, minus. ring.
Qed.

Lemma lemma_1_i t d T W u : isometric t d -> size n T <= INR t -> within T u ->
  (forall j, W j = true -> T j = true) -> norm n (on W (defect u)) <= d * norm n u.
Proof.
  intros I HT Hu HW. apply le_of_product; [destruct I; norms; nra |].
  rewrite <- dot_on, dot_defect. eapply Rle_trans; [apply (near_orthogonal t d T); auto | lra].
  intros j _ E. specialize (HW j). unfold on. destruct (W j); auto. now rewrite HW in E.
Qed.

Lemma lemma_1_ii t d W r : isometric t d -> size n W <= INR t ->
  norm n (on W (transposed r)) <= sqrt (1 + d) * norm m r.
Proof.
  intros I HW. pose proof (sqrt_pos (1 + d)). apply le_of_product; [norms; nra |].
  rewrite <- dot_on, <- adjoint. eapply Rle_trans; [apply cauchy_schwarz |].
  pose proof (upper t d _ I (sparse_on t W (transposed r) HW)). norms. nra.
Qed.

Lemma disjoint_columns t d T U u v : isometric t d -> size n T + size n U <= INR t ->
  (forall j, T j && U j = false) ->
  - dot m (times (on T u)) (times (on U v)) <= d * norm n (on T u) * norm n (on U v).
Proof.
  intros I H D. eapply Rle_trans; [| apply (near_orthogonal t d (union T U)); auto].
  - rewrite (sum_zero n _ : _ -> dot n (on T u) (on U v) = 0); [lra |].
    intros j _. specialize (D j). entries; try discriminate; ring.
  - pose proof (size_union n T U). lra.
  - intros j _. entries; easy.
  - intros j _. entries; easy.
Qed.

(* Two disjoint sets of k indices, each cut in halves, so that orders k and k + s(k) suffice. *)
Lemma by_halves T U u v : deltas_1 -> size n T <= INR k -> size n U <= INR k ->
  (forall j, T j && U j = false) -> exists a1 a2 c1 c2, 0 <= a1 /\ 0 <= a2 /\ 0 <= c1 /\ 0 <= c2 /\
  norm n (on T u) ^ 2 = a1 ^ 2 + a2 ^ 2 /\ norm n (on U v) ^ 2 = c1 ^ 2 + c2 ^ 2 /\
  - dot m (times (on T u)) (times (on U v)) <= d_ks * a1 * c1 + d_k * (a1 * c2 + a2 * c1 + a2 * c2).
Proof.
  intros (Ik & Iks & _) HT HU D. pose proof (Nat.div_mod k 2 ltac:(lia)) as Ek.
  set (h := (k / 2)%nat) in *. set (s := (k mod 2)%nat) in *.
  assert (k = h + s + h)%nat as E by lia. rewrite E in HT, HU.
  destruct (halves _ _ _ _ HT) as (P & P1 & P2), (halves _ _ _ _ HU) as (Q & Q1 & Q2).
  apply (f_equal INR) in E. rewrite !plus_INR in *. pose proof (pos_INR s).
  set (u1 := on (meet T P) u). set (u2 := on (meet T (outside P)) u).
  set (v1 := on (meet U Q) v). set (v2 := on (meet U (outside Q)) v).
  exists (norm n u1), (norm n u2), (norm n v1), (norm n v2). repeat split; try apply norm_nonneg.
  1, 2: rewrite !norm_square; termwise; unfold u1, u2, v1, v2; entries; ring.
  assert (dot m (times (on T u)) (times (on U v)) = dot m (times u1) (times v1) +
    dot m (times u1) (times v2) + dot m (times u2) (times v1) + dot m (times u2) (times v2)) as ->.
  { termwise. rewrite (times_plus (on T u) u1 u2), (times_plus (on U v) v1 v2); [ring | |];
      intros; unfold u1, u2, v1, v2; entries; ring. }
  assert (forall (P Q : set) j, meet T P j && meet U Q j = false) as D'
    by (intros P' Q' j; specialize (D j); entries; easy).
  pose proof (disjoint_columns (k + s) d_ks (meet T P) (meet U Q) u v Iks ltac:(rewrite plus_INR;
    lra) (D' _ _)).
  pose proof (disjoint_columns k d_k (meet T P) (meet U (outside Q)) u v Ik ltac:(lra) (D' _ _)).
  pose proof (disjoint_columns k d_k (meet T (outside P)) (meet U Q) u v Ik ltac:(lra) (D' _ _)).
  pose proof (disjoint_columns k d_k (meet T (outside P)) (meet U (outside Q)) u v Ik ltac:(lra)
      (D' _ _)).
  subst u1 u2 v1 v2. lra.
Qed.

Section TwoSupports.
Variables (T U : set) (u : vector).
Hypotheses (deltas : deltas_1) (HT : size n T <= INR k) (HU : size n U <= INR k).
Hypothesis Hu : within (union T U) u.
Let V := meet U (outside T).

Lemma two_parts : size n V <= INR k /\ (forall j, T j && V j = false) /\
  (forall i, times u i = times (on T u) i + times (on V u) i) /\
  norm n u ^ 2 = norm n (on T u) ^ 2 + norm n (on V u) ^ 2.
Proof.
  pose proof (size_meet n U (outside T)). unfold V. repeat split; [lra | intros; entries; easy | |].
  - apply times_plus. intros j Hj. specialize (Hu j Hj). entries; try rewrite Hu by auto; ring.
  - rewrite !norm_square. termwise. specialize (Hu j Hj). entries; try rewrite Hu by auto; ring.
Qed.

Lemma lemma_3 : (1 - 2 * d_k - d_ks) * norm n u ^ 2 <= norm m (times u) ^ 2.
Proof.
  destruct two_parts as (HV & D & Ht & ->).
  destruct (by_halves T V u u deltas HT HV D) as (a1 & a2 & c1 & c2 & _ & _ & _ & _ & Ea & Ec & H).
  destruct deltas as ([H0 I] & _ & Hle).
  destruct (I _ (sparse_on k T u HT)) as [L1 _], (I _ (sparse_on k V u HV)) as [L2 _].
  assert (norm m (times u) ^ 2 = norm m (times (on T u)) ^ 2 + norm m (times (on V u)) ^ 2 +
    2 * dot m (times (on T u)) (times (on V u))) as -> by (rewrite !norm_square; termwise;
      rewrite Ht; ring).
  rewrite Ea, Ec in *.
  assert (forall d p, 0 <= d -> 0 <= d * p ^ 2) as Sq by (intros; apply Rmult_le_pos; nra).
  pose proof (Sq d_ks (a1 - c1)). pose proof (Sq d_k (a1 - c2)). pose proof (Sq d_k (a2 - c1)).
  pose proof (Sq d_k (a2 - c2)). pose proof (Sq (d_ks - d_k) a2). pose proof (Sq (d_ks - d_k) c2).
  lra.
Qed.

Lemma lemma_4 : norm n (on T (defect u)) <= sqrt 5 * d_ks * norm n u.
Proof.
  destruct two_parts as (HV & D & Ht & Hn). set (g := on T (defect u)).
  destruct (by_halves T V (defect u) u deltas HT HV D) as
      (a1 & a2 & c1 & c2 & ? & ? & ? & ? & Ea & Ec & Hc).
  destruct deltas as (Ik & _ & Hle). pose proof (proj1 Ik). fold g in Ea, Hc.
  pose proof (near_orthogonal k d_k T g (on T u) Ik HT (within_on _ _) (within_on _ _)) as Hs.
  assert (norm n g ^ 2 = dot n g (on T u) - dot m (times g) (times (on T u)) - dot m (times g)
      (times (on V u))) as E.
  { unfold g at 1. rewrite <- dot_on, dot_defect. fold g.
    replace (dot n g u) with (dot n g (on T u)) by (termwise; unfold g; entries; ring).
    replace (dot m (times g) (times u)) with (dot m (times g) (times (on T u)) + dot m (times g)
        (times (on V u)))
      by (termwise; rewrite Ht; ring). ring. }
  assert ((a1 + a2) * (c1 + c2) <= 2 * norm n g * norm n (on V u)) as P.
  { apply le_of_squares; [norms; nra |]. rewrite !Rpow_mult_distr, Ea, Ec.
    replace (2 ^ 2 * (a1 ^ 2 + a2 ^ 2) * (c1 ^ 2 + c2 ^ 2)) with ((2 * (a1 ^ 2 + a2 ^ 2)) * (2 *
        (c1 ^ 2 + c2 ^ 2))) by ring.
    pose proof (pow2_ge_0 (a1 - a2)). pose proof (pow2_ge_0 (c1 - c2)).
    apply Rmult_le_compat; try apply pow2_ge_0; lra. }
  pose proof (cauchy_schwarz_2 1 2 (norm n (on T u)) (norm n (on V u))) as C.
  rewrite <- Hn, sqrt_pow2 in C by apply norm_nonneg. replace (1 ^ 2 + 2 ^ 2) with 5 in C by ring.
  pose proof (sqrt_pos 5). norms. apply le_of_product; [repeat apply Rmult_le_pos; lra |].
  apply (Rmult_le_compat_l (d_ks * norm n g)) in C; [| apply Rmult_le_pos; lra].
  apply (Rmult_le_compat_l d_ks) in P; [| lra].
  assert (0 <= (d_ks - d_k) * (a1 * c2 + a2 * c1 + a2 * c2 + norm n g * norm n (on T u))).
  { apply Rmult_le_pos; [lra |]. repeat apply Rplus_le_le_0_compat; now apply Rmult_le_pos. }
  lra.
Qed.
End TwoSupports.

Lemma rics_rise_proved : rics_rise.
Proof.
  intros s t d e Hst [_ Hleast] [[He I] _]. apply Hleast. split; auto.
  intros u (T & HT & Hu). apply I. exists T. apply le_INR in Hst. split; [lra | auto].
Qed.
End Isometry.
