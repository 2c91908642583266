using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using NonLife.Bundles;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Tariffs;

namespace NonLife.Facade.Tests;

/// <summary>Starts the manual's service on loopback, on a port that the system picks.</summary>
public static class QuotingServiceTests
{
    private const string Listening = "Now listening on: ";

    [Test]
    public static void Concurrent_requests_get_the_tables_prices()
    {
        var configuration = new DirectoryInfo(AppContext.BaseDirectory).Name;
        var program = Path.Combine(Repository.Root, "artifacts", "bin", "QuotingService", configuration, "QuotingService.dll");
        using var service = Process.Start(
            new ProcessStartInfo("dotnet", [program, "--models", Repository.Example(""), "--urls", "http://127.0.0.1:0"])
            {
                RedirectStandardOutput = true,
            }
        )!;
        try
        {
            Task.Run(() => Call(service)).WaitAsync(TimeSpan.FromMinutes(5)).GetAwaiter().GetResult();
        }
        finally
        {
            service.Kill(entireProcessTree: true);
        }
    }

    private static async Task Call(Process service)
    {
        string? line;
        while ((line = await service.StandardOutput.ReadLineAsync())?.Contains(Listening, StringComparison.Ordinal) == false) { }

        Assert.NotNull(line);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new(line.Split(Listening)[1]),
        };
        async Task<T> Post<T>(string path, object request)
        {
            using var response = await client.PostAsJsonAsync(path, request);
            return (await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<T>())!;
        }

        var sizes = MixtureModel.Load(Repository.Example("severity.model.json"));
        var covers = Enumerable
            .Range(0, 60)
            .Select(k => new
            {
                Vehicle = k % 2 == 0 ? "car" : "van",
                Deductible = 250 + k,
                Limit = k % 3 == 0 ? default(int?) : 9000,
            })
            .ToArray();
        var policies = covers
            .Select(
                (own, k) =>
                    new
                    {
                        Exposure = 0.5,
                        Age = 20 + k,
                        Region = "city",
                        own.Vehicle,
                        Make = "M01",
                        own.Deductible,
                        own.Limit,
                    }
            )
            .ToArray();
        var past = Enumerable
            .Range(0, 60)
            .Select(k => new
            {
                Year = 2025,
                Kind = "shop",
                Value = 400 + k,
                Water = k % 4,
                Fire = 0,
                Theft = k % 3,
            })
            .ToArray();
        var next = new
        {
            Year = 2026,
            Kind = "shop",
            Value = 500,
        };

        var claims = Task.WhenAll(covers.Select(cover => Post<SeverityQuote>("claim", cover)));
        var premiums = Task.WhenAll(policies.Select(policy => Post<TariffQuote>("motor", policy)));
        var renewals = Task.WhenAll(
            past.Select(year => Post<RenewalQuote>("renewal", new { History = new[] { year }, Next = next }))
        );

        AssertClose(
            Severity.Price(sizes, covers, new()).Rows.Select(row => row.OwnTerms!.ExpectedPayment),
            (await claims).Select(quote => quote.ExpectedPayment)
        );
        AssertClose(
            Tariff
                .Price(
                    TariffModel.Load(Repository.Example("tariff.model.json")),
                    Table.FromObjects(policies),
                    new() { Severity = sizes, CountedAbove = "250" }
                )
                .Rows.Select(row => row.PurePremium),
            (await premiums).Select(quote => quote.PurePremium)
        );
        var prices = Bundle.Price(
            BundleModel.Load(Repository.Example("bundle-sizes.model.json")),
            past.Select(
                (year, k) =>
                    new
                    {
                        Policy = k,
                        year.Year,
                        year.Kind,
                        year.Value,
                        year.Water,
                        year.Fire,
                        year.Theft,
                    }
            ),
            past.Select(
                (_, k) =>
                    new
                    {
                        Policy = k,
                        next.Year,
                        next.Kind,
                        next.Value,
                    }
            )
        );
        AssertClose(prices.Policies.Select(price => price.Premium), (await renewals).Select(quote => quote.Premium));

        using var unseen = await client.PostAsJsonAsync("claim", covers[0] with { Vehicle = "bus" });
        using var misspelt = await client.PostAsJsonAsync(
            "claim",
            new
            {
                Vehicle = "car",
                Deductible = 500,
                Limt = 9000,
            }
        );
        Assert.Equal((HttpStatusCode.BadRequest, HttpStatusCode.BadRequest), (unseen.StatusCode, misspelt.StatusCode));
        Assert.Equal("Vehicle", (await unseen.Content.ReadFromJsonAsync<JsonElement>()).GetProperty("column").GetString());
        Assert.Contains("\"kind\":\"extrapolation\"", await client.GetStringAsync("warnings"));
    }

    private static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual) =>
        Assert.Equal(expected, actual, (first, second) => Math.Abs(second / first - 1) < 1e-9);
}
