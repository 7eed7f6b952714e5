(* Each excess rises with delta, and below its threshold the improved region is not empty. *)
Require Import Reals Lra Lia Psatz.
Require Import HBOT.Statements HBOT.Sums HBOT.Improved.
Open Scope R_scope.

Lemma div_le a c d e : 0 <= a <= d -> 0 < e <= c -> 0 <= a / c <= d / e.
Proof.
  intros. destruct (quotient a c) as (p & -> & ?); [lra |].
  destruct (quotient d e) as (q & -> & ?); [lra |].
  assert (0 <= p) by nra. nra.
Qed.

Lemma hypot_le a c d e : 0 <= a <= d -> 0 <= c <= e ->
  0 <= sqrt (a ^ 2 + c ^ 2) <= sqrt (d ^ 2 + e ^ 2).
Proof. intros. split; [apply sqrt_pos | apply sqrt_le_1_alt; nra]. Qed.

Lemma ratio_le g h : 0 <= g <= h -> h < 1 ->
  1 <= sqrt ((1 + g) / (1 - g)) <= sqrt ((1 + h) / (1 - h)).
Proof.
  intros. rewrite <- sqrt_1 at 1. split; apply sqrt_le_1_alt; [| apply div_le; lra].
  pose proof (div_le 1 1 (1 + g) (1 - g)). lra.
Qed.

Lemma width_le g h : 0 <= g <= h -> h < 1 -> 0 < sqrt (1 - h ^ 2) <= sqrt (1 - g ^ 2) /\
  sqrt (1 - g ^ 2) <= 1.
Proof.
  intros. repeat split; [apply sqrt_lt_R0 | | rewrite <- sqrt_1 at 2]; try apply sqrt_le_1_alt; nra.
Qed.

Section Thresholds.
Context {setting : Setting}.

Lemma c2_le dk d2k h : 0 <= dk <= d2k -> d2k <= h < 1 -> 0 <= w * d2k / (1 - dk) <= w * h / (1 - h).
Proof. intros. assert (0 <= w) by apply pos_INR. apply div_le; nra. Qed.

Lemma gain_le pursuit dk d2k h : 0 <= dk <= d2k -> d2k <= h < 1 ->
  1 <= gain pursuit dk d2k <= gain pursuit h h.
Proof.
  intros H1 H2. pose proof (ratio_le dk h ltac:(lra) ltac:(lra)). pose proof (c2_le dk d2k h H1 H2).
  unfold gain. set (a := sqrt ((1 + dk) / _)) in *. set (a' := sqrt ((1 + h) / _)) in *.
  set (c := 1 + w * d2k / _). set (c' := 1 + w * h / _).
  assert (1 <= c <= c') by (unfold c, c'; lra).
  assert (forall p, 0 <= p -> 1 <= sqrt (p ^ 2 + c ^ 2)) as One
    by (intros; rewrite <- sqrt_1 at 1; apply sqrt_le_1_alt; nra).
  destruct pursuit.
  - destruct (width_le d2k h) as [? ?]; try lra. pose proof (hypot_le a c a' c').
    split; [| apply div_le; lra].
    pose proof (One a). pose proof (div_le 1 1 (sqrt (a ^ 2 + c ^ 2)) (sqrt (1 - d2k ^ 2))). lra.
  - pose proof (hypot_le (a + 1) c (a' + 1) c'). pose proof (hypot_le (a - 1) c (a' - 1) c').
    pose proof (One (a + 1)). pose proof (One (a - 1)). lra.
Qed.

Lemma G_rises g h : 0 <= g -> g < h < 1 -> (2 * w + 2) * g <= G g < G h.
Proof.
  intros. assert (0 <= w) by apply pos_INR. pose proof (ratio_le g h ltac:(lra) ltac:(lra)).
  unfold G.
  set (a := sqrt ((1 + g) / _)) in *. set (a' := sqrt ((1 + h) / _)) in *.
  assert (g <= g * a <= h * a') by nra. nra.
Qed.

Theorem thresholds_proved : thresholds.
Proof.
  repeat split; intros g h Hg Hh.
  - unfold excess_1. assert (g ^ 2 < h ^ 2) by nra. nra.
  - destruct (G_rises g h Hg Hh). unfold excess_2. destruct pursuit; [| lra].
    destruct (width_le g h) as [? ?]; try lra. assert (0 <= w) by apply pos_INR.
    destruct (quotient (G g) (sqrt (1 - g ^ 2))) as (p & -> & ?); [lra |].
    destruct (quotient (G h) (sqrt (1 - h ^ 2))) as (q & -> & ?); [lra |].
    assert (0 <= G g) by nra. assert (0 <= p) by nra. nra.
  - pose proof (gain_le pursuit g g h). unfold excess_improved. nra.
Qed.

Lemma region_at_one_zero g slope : 0 < g -> 0 <= slope < 1 -> g * slope < 1 -> alpha = 1 ->
  beta = 0 -> region g slope.
Proof.
  intros Hg Hs Hsmall Ea Eb. unfold region, alpha_low, alpha_high. rewrite Ea, Eb.
  destruct (quotient 1 g Hg) as (r & -> & ?). assert (slope < r) by nra.
  destruct (quotient (1 + 2 * 0 - r) (1 - slope)) as (low & -> & ?); [lra |].
  destruct (quotient (1 + r) (1 + slope)) as (high & -> & ?); [lra |]. repeat split; nra.
Qed.

Theorem improved_threshold_proved : improved_threshold.
Proof.
  intros pursuit H1 H2 Hexcess. pose proof (gain_le pursuit _ _ _ H1 H2).
  unfold excess_improved in Hexcess.
  apply region_at_one_zero; nra.
Qed.
End Thresholds.
