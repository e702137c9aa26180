-- cw.media.aluminum: the other spelling.
return (require "cloakwave.media.aluminium")
