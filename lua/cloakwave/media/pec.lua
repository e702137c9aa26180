-- cw.media.pec: a perfect electric conductor.
return require("cloakwave.internal.media.medium").new { kind = "pec" }
