(** The data plane: what its two modes demand of the action that an access cites. *)

From JustAct Require Import Support.Prelude Framework.Ontology Framework.Effects Runtime.Configs.

Section Accesses.
  Context {Agent M P F A : Type} `{Action A Agent M} `{ComposedAction A M}.
  Variable language : Language Agent M P F.

  (** The paper's mode: any enacted action with the effect will do. *)
  Definition observe_allows (now : Config A M) (action : A) (access : Effect Agent F) : Prop :=
    Ontology.enacted now action /\ effect_of language action access.

  (** The action must also have been permitted just before it was enacted, and something must be
      agreed now. *)
  Definition enforce_allows (before now : Config A M) (action : A) (access : Effect Agent F)
      : Prop :=
    observe_allows now action access /\
    permitted_to_enact language before action /\
    agreed now <> [].
End Accesses.
