(** Every definition that the theorems use. The other files add only proofs, so this
    file and the statements are all that a reader has to trust. Equation and theorem
    numbers are those of Ramamohan, Agrawal and Goyal, arXiv:2010.06909. *)

From Coq Require Export List Reals.
Open Scope R_scope.

(** * Sums *)

(** f 0 + ... + f (k - 1) *)
Fixpoint sum (k : nat) (f : nat -> R) : R :=
  match k with O => 0 | S j => sum j f + f j end.

(** f a + ... + f b *)
Definition sum_from (a b : nat) (f : nat -> R) : R :=
  sum (S b - a) (fun j => f (a + j)%nat).

(** * One candidate *)

(** The mean of g(accepted, T), where T counts the tests spent. Each test passes with
    probability p; M tests are left and n more passes accept. The candidate is
    rejected as soon as the tests left are too few. *)
Fixpoint expect (p : R) (M n : nat) (g : bool -> nat -> R) : R :=
  match M, n with
  | _, O => g true O
  | O, S _ => g false O
  | S M', S n' =>
      if M <? n then g false O
      else p * expect p M' n' (fun a t => g a (S t))
           + (1 - p) * expect p M' n (fun a t => g a (S t))
  end.

(** A(p; M, n), E[T; accept], E[T; reject] and E[T | accept] *)
Definition accept p M n := expect p M n (fun a _ => if a then 1 else 0).
Definition tests_on_accept p M n := expect p M n (fun a t => if a then INR t else 0).
Definition tests_on_reject p M n := expect p M n (fun a t => if a then 0 else INR t).
Definition tests_if_accepted p M n := tests_on_accept p M n / accept p M n.

(** The passes that accept: the ceiling of alpha M (see needed_is_ceiling). *)
Definition needed (alpha : R) (M : nat) : nat := Z.to_nat (1 - up (- (alpha * INR M))).

(** The sum in equation 4, as printed. C is the binomial coefficient. *)
Definition paper_sum (p : R) (M n : nat) : R :=
  sum_from n M (fun t => C (t - 1) (t - n) * p ^ n * (1 - p) ^ (t - n)).

(** * The chain

    The states are 0, ..., k - 1. P x is the pass probability of x, and N x z is the
    probability of proposing z at x (the paper's R, which here names the reals). *)

Definition distribution (k : nat) (v : nat -> R) : Prop :=
  (forall x, (x < k)%nat -> 0 <= v x) /\ sum k v = 1.

Definition stochastic (k : nat) (K : nat -> nat -> R) : Prop :=
  forall x, (x < k)%nat -> distribution k (K x).

Definition stationary (k : nat) (K : nat -> nat -> R) (v : nat -> R) : Prop :=
  distribution k v /\ forall z, (z < k)%nat -> sum k (fun x => v x * K x z) = v z.

(** Pass probabilities may be 0 or 1, but some state must be able to pass. *)
Definition pass_probabilities (k : nat) (P : nat -> R) : Prop :=
  (forall x, (x < k)%nat -> 0 <= P x <= 1) /\ exists x, (x < k)%nat /\ 0 < P x.

(** Definitions 1 and 2: no state is its own neighbour. *)
Definition proposals (k : nat) (N : nat -> nat -> R) : Prop :=
  stochastic k N /\ forall x, (x < k)%nat -> N x x = 0.

(** Assumption 1 *)
Inductive reaches (k : nat) (N : nat -> nat -> R) (x : nat) : nat -> Prop :=
  | stay : reaches k N x x
  | step y z : reaches k N x y -> (z < k)%nat -> 0 < N y z -> reaches k N x z.

Definition connected (k : nat) (N : nat -> nat -> R) : Prop :=
  forall x z, (x < k)%nat -> (z < k)%nat -> reaches k N x z.

(** Assumption 2 *)
Definition symmetric (k : nat) (N : nat -> nat -> R) : Prop :=
  forall x z, (x < k)%nat -> (z < k)%nat -> N x z = N z x.

(** The probability that candidate z is accepted, in equations 3 and 4. *)
Definition original (P : nat -> R) (M z : nat) : R := P z ^ M.
Definition relaxed (alpha : R) (P : nat -> R) (M z : nat) : R :=
  paper_sum (P z) M (needed alpha M).

(** Equation 3 when A is [original P M], equation 4 when A is [relaxed alpha P M]. *)
Definition transition (k : nat) (N : nat -> nat -> R) (A : nat -> R) (x z : nat) : R :=
  if x =? z then 1 - sum k (fun y => N x y * A y) else N x z * A z.

(** The paper's pi(M) when w is [original P M], equation 5 when w is [relaxed alpha P M]. *)
Definition normalised (k : nat) (w : nat -> R) (x : nat) : R := w x / sum k w.

(** * Limits *)

(** Whether no state has a larger pass probability than x. *)
Definition best (k : nat) (P : nat -> R) (x : nat) : bool :=
  forallb (fun y => if Rle_dec (P y) (P x) then true else false) (seq 0 k).

(** The limit that Theorems 2.3 and 2.5 state. *)
Definition uniform_on_best (k : nat) (P : nat -> R) : nat -> R :=
  normalised k (fun x => if best k P x then 1 else 0).

(** The law [v M] tends to [limit] at every state as M grows. *)
Definition tends_to (k : nat) (v : nat -> nat -> R) (limit : nat -> R) : Prop :=
  forall x, (x < k)%nat -> Un_cv (fun M => v M x) (limit x).

(** 1 above alpha, 1/2 at alpha and 0 below. *)
Definition threshold_weight (alpha p : R) : R :=
  if Rlt_dec alpha p then 1 else if Rlt_dec p alpha then 0 else 1 / 2.
