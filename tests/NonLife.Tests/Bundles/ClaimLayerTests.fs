module NonLife.Tests.ClaimLayerTests
