-- cw.media.vacuum: eps = mu = 1.
return require "cloakwave.medium" {}
