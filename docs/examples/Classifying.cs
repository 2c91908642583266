using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Examples;

/// <summary>Fits two counts on one gate, and predicts a policy's thefts from its water claims.</summary>
public static class Classifying
{
    public static JointPredictions Run()
    {
        var options = new JointOptions
        {
            Responses = [JointResponse.Of("water", Families.Poisson), JointResponse.Of("theft", Families.Poisson)],
            Formula = "kind",
            ExpertFormula = "log(value)",
            Components = 2,
        };
        var model = JointMixture.Fit(Table.Read("docs/examples/panel.csv"), options).Model;
        return JointMixture.Predict(model, Table.Read("docs/examples/policies.csv"), new() { Given = ["water"] });
    }
}
