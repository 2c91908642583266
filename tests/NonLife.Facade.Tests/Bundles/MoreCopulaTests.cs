using System.Text.Json.Nodes;
using NonLife.Bundles;
using NonLife.Data;

namespace NonLife.Facade.Tests;

public static class MoreCopulaTests
{
    [Test("gumbel", 1)]
    [Test("bb1", 2)]
    [Test("tawn", 2)]
    public static void A_copula_is_named_by_a_flag_and_opens_from_the_lowest_format_that_holds_it(string copula, int version)
    {
        using var folder = new Folder();
        var (panel, saved) = (Repository.Example("panel.csv"), folder["model.json"]);
        var flags = $"--policy policy --period year --risks water --margins nb --most-trees 1 --copulas {copula} --save";
        Run.Of(["bundle", "fit", panel, .. flags.Split(' '), saved]).Succeeded();
        Assert.Equal(version, (int)JsonNode.Parse(File.ReadAllText(saved))!["version"]!);

        var model = BundleModel.Load(saved);
        Assert.Equal(copula, model.Risks[0].Trees[0].Family);
        var prices = Bundle.Price(model, Table.Read(panel), Table.Read(Repository.Example("renewals.csv")));
        Assert.Contains(prices.Policies, policy => policy.Premium > 1.5 * policy.PriorPremium);
    }
}
