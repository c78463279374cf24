(** The Python of [framework/] means what its twin does, for any finite configuration. *)

From JustAct Require Import Equivalences.Running.
From JustAct.Framework Require Import Ontology Growth Effects Permission.
From JustAct.Generated.framework Require ontology growth effects permission operators.

Section Framework.
  Context {Agent M P F A C : Type} `{Equality M} `{Equality A} `{Action A Agent M} `{Finite C A M}.
  Variable language : Runnable Agent M P F.
  Implicit Types (config before after : C) (action : A) (effect : Agent * F).

  #[global] Instance ontology_stated config message :
    decides (ontology.stated config message) (stated config message).
  Proof. reflect. Qed.

  #[global] Instance ontology_enacted config action :
    decides (ontology.enacted config action) (enacted config action).
  Proof. reflect. Qed.

  #[global] Instance ontology_agreed config message :
    decides (ontology.agreed config message) (agreed config message).
  Proof. reflect. Qed.

  #[global] Instance growth_growing before after :
    decides (growth.growing before after) (growing before after).
  Proof. reflect. Qed.

  #[global] Instance effects_affector_of effect :
    returns (effects.affector_of effect) (affector_of effect).
  Proof. run. Qed.

  #[global] Instance effects_effect_of action effect :
    decides (effects.effect_of language action effect) (effect_of language action effect).
  Proof. destruct effect. reflect. Qed.

  #[global] Instance effects_enacted_effect config effect :
    decides (effects.enacted_effect language config effect) (enacted_effect language config effect).
  Proof. reflect. Qed.

  #[global] Instance permission_valid_act action :
    decides (permission.valid_act language action) (valid_act language action).
  Proof. reflect. Qed.

  #[global] Instance permission_sourced config action :
    decides (permission.sourced config action) (sourced config action).
  Proof. reflect. Qed.

  #[global] Instance permission_weak_based config action :
    decides (permission.weak_based config action) (weak_based config action).
  Proof. reflect. Qed.

  #[global] Instance permission_based config action :
    decides (permission.based config action) (based config action).
  Proof. reflect. Qed.

  #[global] Instance permission_permitted config action :
    decides (permission.permitted language config action) (permitted language config action).
  Proof. reflect. Qed.

  #[global] Instance permission_prohibited config action :
    decides (permission.prohibited language config action) (prohibited language config action).
  Proof. reflect. Qed.

  #[global] Instance permission_justifies config action effect :
    decides (permission.justifies language config action effect)
      (justifies language config action effect).
  Proof. reflect. Qed.
End Framework.
