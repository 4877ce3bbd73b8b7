// The names of OMG's standard libraries that a failure model is likely to use, and no more.
// A package of the same name among the user's files takes the place of the one here.

package CausationConnections {
    abstract occurrence causes;
    abstract occurrence effects;
    abstract connection def Multicausation;
    abstract connection multicausations : Multicausation;
    connection def Causation :> Multicausation {
        end theCause :> causes;
        end theEffect :> effects;
    }
    abstract connection causations : Causation;
}

package CauseAndEffect {
    public import CausationConnections::*;
    metadata def CausationMetadata {
        attribute isNecessary;
        attribute isSufficient;
        attribute probability;
    }
    metadata def <cause> CauseMetadata { baseType = causes; }
    metadata def <effect> EffectMetadata { baseType = effects; }
    metadata def <causation> CausationKeyword :> CausationMetadata { baseType = causations; }
    metadata def <multicausation> MulticausationKeyword :> CausationMetadata {
        baseType = multicausations;
    }
}

package Parts { part def Part; abstract part parts; }
package Items { item def Item; abstract item items; }
package Ports { port def Port; abstract port ports; }
package RiskMetadata { metadata def Risk; }
package ModelingMetadata {
    metadata def StatusInfo;
    metadata def Rationale;
    metadata def Issue;
    metadata def <refinement> Refinement;
}
