using System.Data;
using System.Reflection;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Examples;

namespace NonLife.Facade.Tests;

/// <summary>Runs each example of an entry point once, for all the tests that need a result of every kind.</summary>
internal static class EntryPoints
{
    private static readonly Dictionary<string, Lazy<object?>> Results = typeof(PricingCalls)
        .Assembly.GetExportedTypes()
        .Where(type => type.Name.EndsWith("Calls", StringComparison.Ordinal))
        .SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static))
        .ToDictionary(call => call.Name, call => new Lazy<object?>(() => Call(call)));

    public static IEnumerable<string> Names => Results.Keys;

    public static T Of<T>(string name) => (T)Results[name].Value!;

    private static object? Call(MethodInfo call)
    {
        using var folder = new Folder();
        using var cells = new DataTable { Columns = { "vehicle" }, Rows = { "car" } };
        object Argument(ParameterInfo parameter) =>
            parameter.Name switch
            {
                "occurred" or "reported" => Samples.Claims.GetDates(parameter.Name),
                "amounts" => Samples.Claims.GetNumbers("loss"),
                "claims" => Table.Read(Repository.Example("panel.csv")).GetNumbers("water").Take(600),
                "invoices" => Of<IEnumerable<Invoice>>(nameof(TradeAndSuretyCalls.Invoices)),
                "result" => Of<object>(nameof(PricingCalls.TariffPrices)),
                "reader" => cells.CreateDataReader(),
                _ => folder["output"],
            };
        return call.Invoke(null, BindingFlags.DoNotWrapExceptions, null, [.. call.GetParameters().Select(Argument)], null);
    }
}
