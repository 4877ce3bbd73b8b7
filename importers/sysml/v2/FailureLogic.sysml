library package FailureLogic {
    doc /* Metadata that says how parts fail, and how failures pass through their ports.
         * faultnet has this package built in. Give the file to other SysML v2 tools.
         */
    private import ScalarValues::*;

    abstract metadata def FailureAnnotation {
        attribute name : String[0..1] {
            doc /* By default the name of the metadata usage. */
        }
        attribute description : String[0..1];
    }

    metadata def FailureMode :> FailureAnnotation {
        doc /* A basic event, of which each instance of the part or port has its own.
             * Give a probability, a rate, or both Weibull parameters.
             */
        attribute probability : Real[0..1];
        attribute rate : Real[0..1];
        attribute weibullScale : Real[0..1];
        attribute weibullShape : Real[0..1];
        attribute repairRate : Real[0..1];
    }

    metadata def CommonCause :> FailureMode {
        doc /* A basic event that the logic of every part further in can name. */
        attribute affects : String[0..*] {
            doc /* The failure modes and deviations that occur with it. */
        }
    }

    abstract metadata def FailureExpression :> FailureAnnotation {
        attribute logic : String {
            doc /* A Pandora expression, such as "seized + Omission-feed". */
        }
    }

    metadata def Deviation :> FailureExpression {
        doc /* On a port: when a failure of one class leaves it. */
        attribute failureClass : String;
    }

    metadata def Condition :> FailureExpression {
        doc /* A named expression that other logic can use. */
    }

    metadata def Hazard :> FailureExpression {
        doc /* A top event. */
    }
}
