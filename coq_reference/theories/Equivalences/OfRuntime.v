(** The Python of [runtime/] means what its twin does. [OfMessages] has the part about Slick. *)

From JustAct Require Import Equivalences.Running Equivalences.OfFramework.
From JustAct Require Import Framework.Ontology.
From JustAct.Runtime Require Import Configs Updates Accesses.
From JustAct.Generated.runtime Require configs updates accesses.

Theorem configs_defaults :
  returns configs.defaults (item nothing (item nothing (item nothing nothing))).
Proof. reflexivity. Qed.

Section Runtime.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality A}.
  Context `{Action A Agent M} `{ComposedAction A M}.
  Variable language : Runnable Agent M P F.
  Implicit Types (config now before : Config A M) (action : A) (system : System Agent A M).

  #[global] Instance configs_chosen action : returns (configs.chosen action) (chosen action).
  Proof. run. Qed.

  #[global] Instance configs_Config_stated config :
    returns (configs.Config_stated config) (Configs.stated config).
  Proof. run. Qed.

  #[global] Instance configs_reconfigure config change :
    returns (configs.reconfigure config change) (reconfigure config change).
  Proof. destruct config. run. Qed.

  #[global] Instance configs_explicitly_sourced config action :
    decides (configs.explicitly_sourced config action) (explicitly_sourced config action).
  Proof. open. decide_it. unfold explicitly_sourced. simpl. intuition (subst; auto). Qed.

  #[global] Instance configs_permitted_to_enact config action :
    decides (configs.permitted_to_enact language config action)
      (permitted_to_enact language config action).
  Proof. reflect. Qed.

  #[global] Instance accesses_observe_allows now action access :
    decides (accesses.observe_allows language now action access)
      (observe_allows language now action access).
  Proof. reflect. Qed.

  #[global] Instance accesses_enforce_allows before now action access :
    decides (accesses.enforce_allows language before now action access)
      (enforce_allows language before now action access).
  Proof.
    open. decide_it. unfold enforce_allows. rewrite Nat.ltb_lt, <- length_zero_iff_nil.
    intuition lia.
  Qed.

  #[global] Instance updates_view system agent :
    returns (updates.view system agent) (view system agent).
  Proof. run. Qed.

  Variable author : M -> Agent.
  Notation by_author := (fun message => Ok (author message)).

  #[global] Instance updates_enabled system update :
    returns (updates.enabled by_author system update) (enabled author system update).
  Proof. destruct update; run. Qed.

  #[global] Instance updates_step system update :
    returns (updates.step by_author system update) (step author system update).
  Proof.
    Opaque enabled reconfigure. destruct update; run. Transparent enabled reconfigure.
    do 2 f_equal. apply filter_ext. intros known. f_equal.
    apply eq_true_iff_eq. rewrite member_true, decided_true. simpl. intuition.
  Qed.

  #[global] Instance updates_chain system all :
    returns (updates.chain by_author system all) (chain author system all).
  Proof.
    red. unfold updates.chain. plumb. revert system.
    induction all as [| update rest IH]; intros; [easy |].
    cbn [for_loop chain]. rewrite updates_step. destruct (step _ _ _); [apply IH | easy].
  Qed.

  #[global] Instance updates_accurate system : decides (updates.accurate system) (accurate system).
  Proof. open. decide_it. split; [intros all ? ? known%all | intros all [? ?] known%all]; easy. Qed.

  #[global] Instance updates_initial : returns updates.initial (initial : System Agent A M).
  Proof. run. Qed.
End Runtime.
