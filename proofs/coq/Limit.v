(** The limit of the stationary law as M grows: Theorems 2.3 and 2.5. *)

From Ruler Require Export Chain Threshold Half.
Open Scope R_scope.

Lemma best_spec k P x : best k P x = true <-> forall y, (y < k)%nat -> P y <= P x.
Proof.
  unfold best. rewrite forallb_forall. split; intros H y Hy; specialize (H y); rewrite in_seq in *.
  - destruct Rle_dec; auto. discriminate H. lia.
  - destruct Rle_dec as [| []]; auto. apply H. lia.
Qed.

(** When every inferior state is below alpha, each is outweighed by a best state m. *)
Lemma limit_optimal alpha k P : 0 < alpha <= 1 -> pass_probabilities k P ->
  (forall x y, (x < k)%nat -> (y < k)%nat -> P x < P y -> P x < alpha) ->
  tends_to k (fun M => normalised k (relaxed alpha P M)) (uniform_on_best k P).
Proof.
  intros Ha HP low. pose proof HP as [range (z & Hz & ?)].
  destruct (argmax k P) as (m & Hm & top); [lia |].
  assert (Pm : 0 < P m <= 1) by (specialize (top z Hz); specialize (range m Hm); lra).
  assert (Am : forall M, 0 < accept (P m) M (needed alpha M))
    by auto using accept_positive, needed_at_most.
  set (w M x := relaxed alpha P M x / accept (P m) M (needed alpha M)).
  intros x Hx. apply (cv_ext (fun M => normalised k (w M) x)).
  { intros M. unfold normalised, w, Rdiv. rewrite sum_scale. specialize (Am M).
    destruct (relaxed_probabilities _ _ _ M Ha HP) as [A ?].
    assert (0 < sum k (relaxed alpha P M)) by (apply total_positive; [apply A | easy]). field. lra. }
  apply cv_normalised; auto.
  - intros y Hy. unfold w. destruct (best k P y) eqn:B.
    + apply (cv_ext (fun _ => 1)), cv_const. intros M. rewrite relaxed_accept by easy.
      rewrite best_spec in B. rewrite (Rle_antisym (P y) (P m)) by auto. specialize (Am M). field. lra.
    + assert (worse : P y < P m).
      { apply Rnot_le_lt. intros ?. rewrite (proj2 (best_spec k P y)) in B; eauto using Rle_trans. easy. }
      specialize (range y Hy). specialize (low y m Hy Hm worse).
      destruct (outweighed alpha (P y) (P m)) as (rho & ? & bound); try lra.
      apply (cv_geometric _ _ rho); auto. intros M. specialize (Am M).
      rewrite relaxed_accept, Rminus_0_r, Rabs_pos_eq by
        (auto; apply Rle_mult_inv_pos; auto; now apply accept_range).
      apply (Rmult_le_reg_r _ _ _ Am). unfold Rdiv. rewrite Rmult_assoc, Rinv_l, Rmult_1_r by lra.
      apply bound, needed_is_ceiling. lra.
  - apply Rgt_not_eq, total_positive; [intros; destruct best; lra |].
    exists m. rewrite (proj2 (best_spec k P m) top). split; [easy | lra].
Qed.

Theorem theorem_2_3 : forall k P, pass_probabilities k P ->
  tends_to k (fun M => normalised k (original P M)) (uniform_on_best k P).
Proof.
  intros k P HP x Hx. apply (cv_ext (fun M => normalised k (relaxed 1 P M) x)).
  - intros. unfold normalised. f_equal; [| apply sum_ext; intros]; apply relaxed_at_one.
  - apply limit_optimal; auto; [lra |]. intros y z _ Hz ?. pose proof (proj1 HP z Hz). lra.
Qed.

Lemma weight_nonneg alpha p : 0 <= threshold_weight alpha p.
Proof. unfold threshold_weight. repeat destruct Rlt_dec; lra. Qed.

Lemma weight_positive alpha p : alpha <= p -> 0 < threshold_weight alpha p.
Proof. unfold threshold_weight. repeat destruct Rlt_dec; lra. Qed.

Theorem limit_by_threshold : forall alpha k P, 0 < alpha < 1 -> pass_probabilities k P ->
  (exists x, (x < k)%nat /\ alpha <= P x) ->
  tends_to k (fun M => normalised k (relaxed alpha P M))
    (normalised k (fun x => threshold_weight alpha (P x))).
Proof.
  intros alpha k P ? [range _] (z & ? & ?). apply cv_normalised.
  - intros x Hx. specialize (range x Hx). apply (cv_ext (fun M => accept (P x) M (needed alpha M))).
    { intros. symmetry. apply relaxed_accept. lra. }
    unfold threshold_weight. repeat destruct Rlt_dec.
    + apply accept_tends_to_one; lra.
    + apply accept_tends_to_zero; lra.
    + replace (P x) with alpha by lra. now apply accept_tends_to_half.
  - apply Rgt_not_eq, total_positive; eauto using weight_nonneg, weight_positive.
Qed.

(** The right-hand side says that alpha exceeds the second largest pass probability. *)
Theorem theorem_2_5_corrected : forall alpha k P, 0 < alpha <= 1 -> pass_probabilities k P ->
  tends_to k (fun M => normalised k (relaxed alpha P M)) (uniform_on_best k P)
  <-> forall x y, (x < k)%nat -> (y < k)%nat -> P x < P y -> P x < alpha.
Proof.
  intros alpha k P ? HP. split; [| now apply limit_optimal].
  intros optimal x y Hx Hy ?. apply Rnot_le_lt. intros high. pose proof (proj1 HP y Hy).
  pose proof (limit_by_threshold alpha k P ltac:(lra) HP ltac:(eauto) x Hx) as actual.
  pose proof (UL_sequence _ _ _ (optimal x Hx) actual) as E. unfold uniform_on_best, normalised in E.
  destruct (best k P x) eqn:B; [rewrite best_spec in B; specialize (B y Hy); lra |].
  enough (0 < threshold_weight alpha (P x) / sum k (fun z => threshold_weight alpha (P z))) by lra.
  apply Rdiv_lt_0_compat, total_positive; eauto using weight_nonneg, weight_positive.
Qed.

(** Two neighbouring states that pass with probabilities 4/5 and 9/10, and alpha = 3/4.
    The claim is given every hypothesis that the paper has. *)
Theorem theorem_2_5_is_false : ~ forall alpha k N P, 0 < alpha < 1 -> (2 <= k)%nat ->
  proposals k N -> connected k N -> symmetric k N -> (forall x, (x < k)%nat -> 0 < P x < 1) ->
  tends_to k (fun M => normalised k (relaxed alpha P M)) (uniform_on_best k P).
Proof.
  intros claim. set (N x z := if x =? z then 0 else 1). set (P x := if x =? 0 then 4 / 5 else 9 / 10).
  assert (range : forall x, 0 < P x < 1) by (intros []; cbn; lra).
  assert (HP : pass_probabilities 2 P).
  { split; [intros x _; specialize (range x); lra |]. exists O. split; [lia | apply range]. }
  enough (P O < 3 / 4) by (cbn in *; lra).
  apply (proj1 (theorem_2_5_corrected (3 / 4) 2 P ltac:(lra) HP)) with (y := 1%nat);
    try (lia || cbn; lra).
  apply (claim _ _ N); auto; try lra.
  - split; intros [| []] ?; try lia; try easy; (split; [intros [| []] ? |]; cbn; lra).
  - intros x z ? ?. destruct (Nat.eq_dec x z) as [-> | D]; [constructor |].
    apply (step _ _ _ x); [constructor | easy |]. unfold N. apply Nat.eqb_neq in D as ->. lra.
  - intros x z _ _. unfold N. now rewrite Nat.eqb_sym.
Qed.
