// A quoting service. It loads the models in the folder that --models names, prepares a scorer for each, and shares those between all requests.
using NonLife;
using NonLife.Bundles;
using NonLife.Examples;
using NonLife.Mixtures;
using NonLife.Tariffs;

var builder = WebApplication.CreateSlimBuilder(args);
builder.Services.ConfigureHttpJsonOptions(json =>
{
    // A misspelt or missing term is then refused, and is never priced as none.
    json.SerializerOptions.UnmappedMemberHandling = System.Text.Json.Serialization.JsonUnmappedMemberHandling.Disallow;
    json.SerializerOptions.RespectRequiredConstructorParameters = true;
    json.SerializerOptions.RespectNullableAnnotations = true;
    json.SerializerOptions.TypeInfoResolverChain.Insert(0, QuoteJson.Default);
});
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);
var folder = builder.Configuration["models"] ?? ".";

var sizes = MixtureModel.Load(Path.Combine(folder, "severity.model.json"));
var claims = Severity.Prepare<Cover>(sizes);
var motor = Tariff.Prepare<MotorPolicy>(
    TariffModel.Load(Path.Combine(folder, "tariff.model.json")),
    new() { Severity = sizes, CountedAbove = "250" }
);
var renewals = Bundle.Prepare<PastYear, NextYear>(BundleModel.Load(Path.Combine(folder, "bundle-sizes.model.json")));

var app = builder.Build();
app.Use(
    async (context, next) =>
    {
        try
        {
            await next(context);
        }
        catch (InputException error)
        {
            await Results
                .Json(new Refusal(error.Message, error.Column), QuoteJson.Default.Refusal, statusCode: 400)
                .ExecuteAsync(context);
        }
    }
);
app.MapPost("/claim", (Cover cover) => claims.Quote(cover));
app.MapPost("/motor", (MotorPolicy policy) => motor.Quote(policy));
app.MapPost("/renewal", (Renewal request) => renewals.Quote(request.History, request.Next));
app.MapGet("/warnings", () => claims.Warnings.Concat(motor.Warnings).Concat(renewals.Warnings).ToArray());
app.Run();
