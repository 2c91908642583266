using System.Text.Json.Nodes;
using NonLife.Credit;
using NonLife.Examples;
using NonLife.Laws;

namespace NonLife.Facade.Tests;

public static class ClassicModelLawTests
{
    [Test]
    public static void An_estimated_matrix_keeps_its_laws() =>
        Invariants.Check(Invariants.Of(EntryPoints.Of<MigrationResult>(nameof(CreditCalls.Migration)).Matrix));

    [Test]
    public static void A_scorecard_keeps_its_laws_until_a_grade_is_edited()
    {
        var scorecard = EntryPoints.Of<Scorecard>(nameof(CreditCalls.Scoring));
        Invariants.Check(Invariants.Of(scorecard));

        var file = JsonNode.Parse(scorecard.ToJson())!;
        file["model"]!["grades"]![0]!["probability"] = 0.99;
        var broken = Assert.Throws<LawException>(() => Invariants.Check(Invariants.Of(Scorecard.FromJson(file.ToJsonString()))));
        Assert.Contains("within its edges", broken.Message);
    }
}
